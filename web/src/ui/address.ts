// Addresses within the page.

export function address(path: string, fields: Record<string, string | undefined> = {}): string {
  const given = Object.entries(fields).filter((pair): pair is [string, string] => pair[1] !== undefined);
  return `#${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
}

export function go(path: string, fields?: Record<string, string | undefined>): void {
  location.hash = address(path, fields);
}
