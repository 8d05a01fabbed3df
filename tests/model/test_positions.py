import pytest

from lmd_gis.model.values.positions import parse_position


@pytest.mark.parametrize(
    "text",
    [
        "50.5, -8.25",
        "(50.5,-8.25)",
        "50.5 −8.25",
        "50,5; -8,25",
        "50,5, -8,25",
        "50,5 -8,25",
        "50.5° N, 8.25° W",
        "8.25W 50.5N",
        "N 50° 30.000' W 008° 15.000'",
        "N50 30.0 W8 15.0",
        "50°30'00.0\"N 8°15'00.0\"W",
        "50º 30′ 0″ N, 8º 15′ 0″ W",
        "lat: 50.5, lng: -8.25",
        "Longitude -8.25 Latitude 50.5",
        "geo:50.5,-8.25;u=35",
        "geo:0,0?q=50.5,-8.25(Gate)",
        "https://www.google.com/maps/place/Gate/@50.4,-8.2,17z/data=!3m1!4b1!8m2!3d50.5!4d-8.25!16s",
        "https://www.google.com/maps/@50.5,-8.25,17z",
        "https://www.google.com/maps/search/?api=1&query=50.5%2C-8.25",
        "https://www.google.com/maps/search/50.5,+-8.25?entry=tts",
        "https://www.google.com/maps/dir/50.1,-8.1/50.5,-8.25/@50.3,-8.2,12z",
        "maps.google.com/?q=50.5,-8.25",
        "https://maps.apple.com/?ll=50.5,-8.25&q=Dropped%20Pin",
        "https://maps.apple.com/place?coordinate=50.5,-8.25&name=Gate",
        "https://www.openstreetmap.org/?mlat=50.5&mlon=-8.25#map=17/50.4/-8.2",
        "https://www.openstreetmap.org/#map=17/50.5/-8.25",
    ],
)
def test_a_position_in_one_cell(text):
    assert parse_position(text) == pytest.approx((-8.25, 50.5))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "50,5",
        "12, 14",
        "50.5",
        "95.5, 8.25",
        "50.5N 8.25S",
        "50.5N 8.25O",
        "50°75'N 8°15'E",
        "09:00 12:00",
        "Lindenweg 4, 55100",
        "geo:0,0?q=Lindenweg+4",
        "https://maps.app.goo.gl/AbC123",
        "https://www.google.com/maps/dir/Here/There/@50.3,-8.2,12z",
        "https://www.google.com/maps?q=12,14+High+Street",
    ],
)
def test_other_text_is_no_position(text):
    assert parse_position(text) is None
