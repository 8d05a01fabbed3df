from base64 import b64decode
from html.parser import HTMLParser
from urllib.parse import unquote

import pytest
from qtpy.QtGui import QImage

import lmd_gis
from lmd_gis.drawing.phone.dialling import dialled_number
from tests.support.days import at, fleet_day, small_day, solved

MARKUP = "\"'><script>alert(1)</script>&amp;body=#%41"


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data if self.lasttag != "style" else ""

    def values(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]


def page_of(project, folder):
    (file,) = lmd_gis.export(solved(project), folder, "html")
    return Page(file)


def test_a_stop_can_be_navigated_to_called_and_texted(tmp_path):
    order = at(2) | {"Customer": "Zoë", "Phone": "+49 (0)241 12-34", "Note": "Ring twice", "DeliveryQuantity_1": 3}
    page = page_of(small_day([order], settings={"quantity_names": ["parcels"]}), tmp_path)
    navigate, call, text, home = page.values("href")
    assert "destination=50.000000%2C8.027896" in navigate and "destination=50.000000%2C8.006974" in home
    assert call == "tel:+492411234"
    assert text == "sms:+492411234?&body=Hello%20Zo%C3%AB%2C%20I%20am%20on%20my%20way%20to%20deliver%20order%20A."
    assert all(part in page.text for part in ("Deliver 3 parcels", "Ring twice", "© OpenStreetMap contributors"))


def test_text_that_looks_like_markup_makes_no_element(tmp_path):
    def page_with(text):
        order = at(2) | dict.fromkeys(("Name", "Customer", "Note", "Address"), text) | {"Phone": f"12345 {text}"}
        day = small_day([order], [{"Name": text, "StartDepotName": text, "EndDepotName": text}])
        return page_of(day.replace(depots=day.depots.assign(Name=text)), tmp_path)

    plain, odd = page_with("PLAIN"), page_with(MARKUP)
    assert [(tag, list(names)) for tag, names in odd.tags] == [(tag, list(names)) for tag, names in plain.tags]
    assert odd.text == plain.text.replace("PLAIN", MARKUP)
    _, body = odd.values("href")[2].split("&")
    assert unquote(body).count(MARKUP) == 2 and "#" not in body


def test_reloads_breaks_pairs_and_windows_come_in_turn(tmp_path):
    text = page_of(fleet_day(), tmp_path).text
    in_turn = ["Cargo bike", "Loading list: 2 orders", "2. B", "1. A", "Window by 08:15"]
    in_turn += ["Reload at Depot for trip 2", "Wait until 08:50", "Loading list: 1 order", "07:00–07:30; 09:00–09:30"]
    in_turn += ["Collect for E (stop 5)", "Bring what you collected at D (stop 4)", "End at Depot"]
    assert sorted(in_turn, key=text.index) == in_turn
    rest = {"RouteName": "Van1", "ServiceTime": 15, "TimeWindowStart": "08:30", "TimeWindowEnd": "08:35"}
    text = page_of(small_day([at(8.5)], settings={"maxspeed_factor": 0.1}, breaks=[rest]), tmp_path).text
    assert text.index("Load at") < text.index("by the road") < text.index("09:35")


def test_a_page_is_small_and_holds_all_that_it_shows(demo_plan, tmp_path, command):
    lmd_gis.save(demo_plan, tmp_path / "day.gpkg")
    assert command("export", tmp_path / "day.gpkg", "--format", "html", "--route", "Van 1", "--out", tmp_path)[0] == 0
    (file,) = tmp_path.glob("*.html")
    page = Page(file)
    (source,) = page.values("src")
    assert QImage.fromData(b64decode(source.removeprefix("data:image/jpeg;base64,"))).width() == 800
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    assert "url(" not in file.read_text("utf-8") and file.stat().st_size < 250_000


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0241/123456", "0241123456"),
        ("(212) 555-0100 x12", "2125550100"),
        ("212-555-0100x12", "2125550100"),
        ("+44 (0)1633 123456 ext. 5", "+441633123456"),
        ("(+351) 22 123 4567", "+351221234567"),
        ("0049 241 / 1234567", "00492411234567"),
        ("01.23.45.67.89", "0123456789"),
        ("0171 1234567 / 0172 7654321", "01711234567"),
        ("Flat 3: 555 0100 (2nd floor), 555 0199", "5550100"),
        ("555 0100 9-17h", "5550100"),
        ("9.30-12.00: 555 0100", "5550100"),
        ("10:00-12:00 555 0100", "5550100"),
        ("\u202a+1 212\u2011555\u20110100\u202c", "+12125550100"),
        ("٠٥٠١٢٣٤٥٦٧", "0501234567"),
        ("5550100?body=x;a", "5550100"),
        ("112", None),
        ("ask at reception", None),
        ("0171 1234567 0172 7654321", None),
    ],
)
def test_only_the_first_number_of_a_phone_text_is_dialled(text, number):
    assert dialled_number(text) == number
