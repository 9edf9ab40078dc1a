// The frame of every screen: the bar, the error, and who is signed in.

import { render, type VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { get, pages } from "./api/client";
import { signOut, token } from "./api/token";
import { outbox } from "./operator/outbox";
import { type Place, Screen } from "./screens";
import { address, go } from "./ui/address";
import { Options } from "./ui/dialog";
import { useLoaded } from "./ui/loading";
import { Button, Loading } from "./ui/parts";
import { type Caller, Session } from "./ui/session";
import { useStore } from "./ui/store";
import { showTrouble, trouble } from "./ui/trouble";
import { plantName } from "./ui/words";
import "./styles/base.css";
import "./styles/parts.css";
import "./styles/bar.css";
import "./styles/dialog.css";
import "./styles/history.css";
import "./styles/schedule.css";
import "./styles/tables.css";
import "./styles/plant.css";
import "./styles/paper.css";

const PLANTS_MS = 30_000;
const PLANT_SCREENS = [
  ["/", "Plant"],
  ["/orders", "Orders"],
  ["/plan", "Plan"],
  ["/capacity", "Capacity"],
  ["/setup", "Set-up"],
  ["/operator", "Operator"],
];

function App(): VNode {
  const [hash, setHash] = useState({ text: location.hash, visit: 0 });
  useEffect(() => {
    addEventListener("hashchange", () => {
      showTrouble();
      scrollTo(0, 0);
      setHash(({ visit }) => ({ text: location.hash, visit: visit + 1 }));
    });
  }, []);
  const caller = useLoaded("caller", async (signal) => {
    const own = await get("/v1/caller", {}, signal);
    outbox.open(own.name);
    return own;
  });
  const plants = useLoaded(`plants ${caller?.name}`, async (signal) => caller && readPlantNames(signal), PLANTS_MS);
  const [path, search] = hash.text.slice(1).split("?");
  const query = Object.fromEntries(new URLSearchParams(search));
  const place = plants && { path: path || "/", query, plants, plant: chosenPlant(plants, query.plant) };
  return (
    <>
      <Bar caller={caller} place={place} />
      <Trouble />
      <main>
        {caller && place ? (
          <Session value={caller}>
            <Screen key={hash.visit} {...place} />
          </Session>
        ) : (
          <Loading />
        )}
      </main>
    </>
  );
}

async function readPlantNames(signal: AbortSignal): Promise<string[]> {
  const all = await pages((pageToken) => get("/v1/plants", { pageSize: 1000, pageToken }, signal));
  return all.flatMap((page) => page.plants.map((own) => own.plant));
}

/** The one in the address, or else the one that this browser showed last. */
function chosenPlant(plants: string[], named?: string): string | undefined {
  if (named !== undefined && plants.includes(named)) localStorage.setItem("plant", named);
  return named ?? plants.find((own) => own === localStorage.getItem("plant")) ?? plants[0];
}

function Bar({ caller, place }: { caller?: Caller; place?: Place }): VNode {
  const { path = "", plants = [], plant } = place ?? {};
  const own = plant === undefined ? [["/", "Plant"]] : PLANT_SCREENS;
  const links = [
    ...own,
    ["/history", "History"],
    ["/floor", "In force"],
    ...(caller?.mayWrite ? [["/new", "New plan"]] : []),
  ];
  const link = ([to = "", text]: string[]) => {
    const isNamed = plants.length > 1 && own.some(([other]) => other === to);
    return (
      <a
        key={to}
        href={address(to, { plant: isNamed ? plant : undefined })}
        aria-current={path === to || path.startsWith(`${to}/`) ? "page" : undefined}
      >
        {text}
      </a>
    );
  };
  const role = caller?.mayWrite ? "" : caller?.mayReport ? " (reports only)" : " (read only)";
  return (
    <header class="bar">
      <a class="brand" href="#/">
        <img src="page/icon.svg" alt="" width="26" height="26" />
        Kilnplan
      </a>
      {plants.length > 1 && (
        <select
          aria-label="The plant that is shown"
          onChange={(event) => go("/", { plant: event.currentTarget.value })}
        >
          <Options options={plants.map((name) => [name, plantName(name)])} value={plant} />
        </select>
      )}
      <nav>{links.map(link)}</nav>
      <span id="user">{caller?.name && caller.name + role}</span>
      {caller && token() && <Button onPress={signOut}>Sign out</Button>}
    </header>
  );
}

function Trouble(): VNode {
  const { shown } = useStore(trouble);
  return (
    <div id="trouble" class="notice bad" role="alert" hidden={!shown}>
      {shown?.message}
    </div>
  );
}

history.scrollRestoration = "manual";
render(<App />, document.body.appendChild(document.createElement("div")));
