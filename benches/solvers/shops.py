"""Runs seeded shops: split orders, energy prices and tight deadlines."""

import argparse

from binary import kilnplan, table
from plant import Json
from shop_cases import full_loads, priced_week, tight_deadlines


def split_orders(seconds: float, threads: int) -> None:
    rows = []
    for orders in (250, 2_500):
        for seed, split_share in enumerate((0, 0.3, 1)):
            instance, run_time = full_loads(orders, seed, split_share)
            first, own = (kilnplan(instance, limit, threads) for limit in (0, seconds))
            usage = [f"{first.moments['solved']:.3f}", f"{own.mebibytes:.0f}"]
            excess = f"{own.value / run_time - 1:+.2%}"
            rows.append([str(orders), f"{split_share:.0%}", excess, f"{own.gap():.2%}", *usage])
    header = ["Orders", "Small ones that may split", "Excess", "Gap", "First plan, s", "MiB"]
    table(header, *rows)


def energy(seconds: float, threads: int) -> None:
    rows = []
    for seed in range(1, 4):
        instance = priced_week(seed)
        unpriced = instance | {"objective": instance["objective"] | {"energyCost": 0}}
        own, other = (kilnplan(case, seconds, threads) for case in (instance, unpriced))
        saving = 1 - own.terms["energyCost"] / other.terms["energyCost"]
        lateness = [f"{result.terms['weightedTardiness']:g}" for result in (own, other)]
        rows.append([str(seed), f"{saving:.1%}", " / ".join(lateness), f"{own.gap():.1%}"])
    table(["Week", "Energy cost saved", "Lateness, with / without prices", "Gap"], *rows)


def deadlines(seconds: float, threads: int) -> None:
    released = tight_deadlines(20_000, 1)
    at_once: Json = released | {"jobs": [job | {"release": 0} for job in released["jobs"]]}
    cases = {"Released over time": released, "All released at once": at_once}
    rows = [[name, str(kilnplan(own, seconds, threads).left_out)] for name, own in cases.items()]
    table(["20,000 jobs cut from a full plan", "Left out"], *rows)


def main() -> None:
    parts = {"splits": split_orders, "energy": energy, "deadlines": deadlines}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--time-limit", type=float, default=10, help="in seconds")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    for name, part in parts.items():
        if args.only in (None, name):
            part(args.time_limit, args.threads)


if __name__ == "__main__":
    main()
