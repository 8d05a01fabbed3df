"""How well addresses are placed when people have altered them, and whether those that the file lacks are doubted.

Each round takes 500 of a file's addresses and 100 that are not in it. For the latter, real streets and houses are
taken out of the file, so that their names and numbers are as like the rest as real ones are.

A place is right if it is within 50 m of the house, or of a neighbouring part of it with the same street and number.
Any other placing is wrong, with a warning or without, and so is any placing of an address that is not in the file.
The one exception is a house that was taken out and is put between its neighbours with a warning: it is neither right
nor wrong, and a table of its own says how far off it is.
"""

import argparse
import random
import re
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from address_habits import Address, written

import lmd_gis
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.houses import House, meters_apart
from lmd_gis.streets.addresses.matching import AddressIndex
from lmd_gis.streets.addresses.read_addresses import Addresses, Mark, read_addresses

PRESENT, ABSENT_OF_A_KIND = 500, 20
RIGHT_METERS, SAME_BUILDING_METERS = 50, 100
OTHER_TOWNS = {
    "DE": ("Köln 50667", "Stolberg 52222", "Würselen 52146", "Düren 52349", "Bad Honnef 53604", "Berlin 10115"),
    "GB": ("Cardiff CF10_1EP", "Cwmbran NP44_1PB", "Bristol BS1_4DJ", "Newport Pagnell MK16_8AB", "Risca NP11_6BW"),
    "US": ("Brooklyn 11201", "Albany 12207", "Springfield 01103", "Yonkers 10701", "Hempstead 11550", "Salem 97301"),
    "IT": ("Torino 10121", "Roma 00184", "Pavia 27100", "Bergamo 24121"),
    "MT": ("Catania CTN_1000", "Marsalforn MFN_1010"),
}
OTHER_KINDS = (
    ("Road", "Street", "Avenue", "Close", "Drive", "Lane", "Place", "Court", "Way"),
    ("straße", "weg", "platz", "gasse", "allee"),
    ("Via ", "Viale ", "Piazza ", "Corso "),
    ("North", "South"),
    ("west ", "east "),
)
PREFIXES = {"DE": ("Alte", "Obere", "Kleine"), "IT": ("Nuova",)}


def nearest(marks: list[Mark], house: House, meters: float) -> list[str]:
    near = [(meters_apart(house, house._replace(x=mark.x, y=mark.y)), mark.names) for mark in marks]
    return min(near)[1] if near and min(near)[0] < meters else [""]


class Town:
    """One round's street file, less what was taken out of it."""

    def __init__(self, whole: Addresses, draw: random.Random, postal_towns: list[str], state: str) -> None:
        self.draw, self.postal_towns, self.state = draw, postal_towns, state
        houses = [house for house in whole.houses if re.search(r"\d", house.number)]
        self.names = {house.street for house in houses} | {line.names[0] for line in whole.lines}
        streets = sorted({house.street for house in houses})
        gone = set(draw.sample(streets, min(ABSENT_OF_A_KIND, len(streets) // 4)))
        self.on_gone_streets = [
            draw.choice([house for house in houses if house.street == name]) for name in sorted(gone)
        ]
        houses = [house for house in houses if house.street not in gone]
        copies = Counter(house[:2] for house in houses)
        single = [house for house in houses if copies[house[:2]] == 1 and re.fullmatch(r"[\d-]+", house.number)]
        self.gone_houses = draw.sample(single, min(ABSENT_OF_A_KIND, len(single) // 4))
        self.houses = sorted(set(houses) - set(self.gone_houses))
        self.on_street = defaultdict(list)
        for house in self.houses:
            self.on_street[house.street].append(house)
        lines = [line for line in whole.lines if line.names[0] not in gone]
        self.index = AddressIndex(whole._replace(houses=self.houses, lines=lines))
        self.districts = [mark for mark in whole.marks if mark.kind == "district"]
        self.cities = [mark for mark in whole.marks if mark.kind in ("city", "town")]

    def address(self, house: House) -> Address:
        district = nearest(self.districts, house, 1500)[0]
        town = house.city or nearest(self.cities, house, 8000)[0]
        if self.postal_towns:
            town, district = self.draw.choice([town or district, *self.postal_towns]), ""
        return Address(house.street, house.number, house.postcode, town, house.country, district, self.state)

    def absent(self) -> list[tuple[str, str]]:
        """Texts that must not be placed, each with its kind."""
        draw, found = self.draw, []
        for house in self.on_gone_streets:
            found.append(("a street taken out", written(self.address(house), draw, slips=False)))
        for kind, alter in (
            ("another street", self.other_street),
            ("another town", self.other_town),
            ("no such house", self.other_house),
        ):
            for house in draw.choices(self.houses, k=ABSENT_OF_A_KIND):
                address = alter(self.address(house))
                found.append((kind, written(address, draw, slips=False, in_full=kind == "another town")))
        return found

    def other_street(self, address: Address) -> Address:
        """A name that differs in its kind, its compass point or a word in front."""
        street = address.street
        names = [street.replace(own, other) for kinds in OTHER_KINDS for own in kinds for other in kinds]
        names += [f"{word} {street}" for word in PREFIXES.get(address.country, ("East", "North", "Old", "Upper"))]
        return replace(address, street=self.draw.choice(sorted(set(names) - self.names - {street})))

    def other_town(self, address: Address) -> Address:
        """With its own postcode, with none, with the postcode alone, or with the house's postcode left in."""
        town, postcode = self.draw.choice(OTHER_TOWNS.get(address.country, OTHER_TOWNS["DE"])).rsplit(" ", 1)
        postcode = postcode.replace("_", " ")
        choices = [(town, postcode)] * 3 + [(town, "")] * 2 + [("", postcode), (town, address.postcode)]
        town, postcode = self.draw.choice(choices)
        return replace(address, town=town, postcode=postcode, district="")

    def other_house(self, address: Address) -> Address:
        """A number past the street's end, or a flat's number alone."""
        if address.number.isdigit() and self.draw.random() < 0.3:
            return replace(address, number=f"{'Whg.' if address.country == 'DE' else 'Apt'} {address.number}")
        numbers = [
            int(n)
            for house in self.on_street[address.street]
            for n in re.findall(r"\d+", house.number)[:: 2 if address.country == "US" else 1]
        ]
        beyond = max(numbers) + self.draw.randint(1, 40)
        return replace(
            address, number=f"{beyond}-15" if address.country == "US" and "-" in address.number else str(beyond)
        )

    def is_right(self, house: House, point: tuple[float, float]) -> bool:
        place = house._replace(x=point[0], y=point[1])
        parts = [one for one in self.on_street[house.street] if one.number.lower() == house.number.lower()]
        parts = [one for one in parts if meters_apart(one, house) < SAME_BUILDING_METERS]
        return any(meters_apart(one, place) <= RIGHT_METERS for one in parts)


def play(town: Town, counts: Counter, errors: list[float], show: bool) -> None:
    draw = town.draw
    present = [(house, written(town.address(house), draw)) for house in draw.choices(town.houses, k=PRESENT)]
    for house, text in [*present, *((None, text) for _, text in town.absent())]:
        started = time.process_time()
        match = town.index.match(text)
        counts["seconds"] += time.process_time() - started
        counts["present" if house else "absent"] += 1
        if not match.point:
            outcome = "doubted" if house else "refused"
        elif house and town.is_right(house, match.point):
            outcome = "right"
            counts["right, warned"] += bool(match.caution)
        else:
            outcome = "wrong, warned" if match.caution else "wrong"
        counts[outcome] += 1
        if show and outcome not in ("right", "refused"):
            candidates = [(one.score, *one.house[:2], *one.reasons) for one in match.candidates[:2]]
            print(f"{outcome}: {text!r} {house and house[:2]} {candidates}")
    for house in town.gone_houses:
        match = town.index.match(written(town.address(house), draw, slips=False))
        counts["absent"] += 1
        counts["taken out"] += 1
        if match.point:
            meters = meters_apart(house, house._replace(x=match.point[0], y=match.point[1]))
            errors += [meters] if match.caution else []
            counts["wrong"] += not match.caution and meters > RIGHT_METERS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", help="street files; in the US as FILE,STATE,POSTAL TOWN,…")
    parser.add_argument("--seeds", nargs=2, type=int, default=(1, 1), metavar=("FIRST", "LAST"), help="a round each")
    parser.add_argument("--show", action="store_true", help="print each address that is doubted or wrong")
    arguments = parser.parse_args()
    placing = [
        "| File | Addresses | Right, of those that exist | Right, with a warning | Wrong, no warning "
        "| Wrong, with a warning | Seconds per 10,000 |",
        "|---" * 7 + "|",
    ]
    between = [
        "| File | Houses taken out | Placed with a warning | Median error | Within 50 m | Worst |",
        "|---" * 6 + "|",
    ]
    for argument in arguments.files:
        path, state, *postal_towns = argument.split(",") if "," in argument else (argument, "")
        whole = read_addresses(lmd_gis.Streets.from_file(path), Progress())
        counts, errors, name = Counter(), [], Path(path).name.split(".")[0]
        for seed in range(arguments.seeds[0], arguments.seeds[1] + 1):
            play(Town(whole, random.Random(seed), postal_towns, state), counts, errors, arguments.show)
        total = counts["present"] + counts["absent"]
        cells = [f"{counts[key] / counts['present']:.1%}" for key in ("right", "right, warned")]
        cells += [f"{counts[key]} ({counts[key] / total:.2%})" for key in ("wrong", "wrong, warned")]
        placing.append(f"| {name} | {total:,} | {' | '.join(cells)} | {10_000 * counts['seconds'] / total:.0f} |")
        if errors:
            figures = (
                f"{np.median(errors):.0f} m | {np.mean(np.array(errors) <= RIGHT_METERS):.0%} | {max(errors):.0f} m"
            )
            between.append(f"| {name} | {counts['taken out']} | {len(errors)} | {figures} |")
    print(*placing, "", *between, sep="\n")


if __name__ == "__main__":
    main()
