import pytest

from lmd_gis.streets.osm.measures import duration_seconds, meters, tonnes

ELEVEN_AND_A_HALF_FEET = ["11'6\"", "11′6″", "11’ 6”", "11´6´´", "11'6", "11 ft 6 in", "11'-6\"", "11\"6'", "11.5 feet"]


@pytest.mark.parametrize(
    ("read", "texts", "value"),
    [
        (meters, ELEVEN_AND_A_HALF_FEET, 3.5052),
        (meters, ["3.5", "3,5", "3,50 m", "3.5M", "3m50", "350 cm", "350", "3,500 mm", "3.5 metres", "4; 3.5"], 3.5),
        (meters, ["low", "", "3500", "3.5 t", "3; low", "-3"], None),
        (tonnes, ["7.5", "7,5 t", "7.5T", "7t5", "7500 kg", "7,500 kg", "7.500kg", "7 500 kg", "7.500"], 7.5),
        (tonnes, ["10000 lbs", "10,000 lb", "5 st", "5 short tons"], 4.5359),
        (tonnes, ["7500", "heavy"], None),
        (duration_seconds, ["90", "1:30", "01:30:00", "PT1H30M", "PT90M", "P0DT1.5H", "90 min", "1 h 30"], 5400),
        (duration_seconds, ["PT45S", "00:00:45", "45 s"], 45),
        (duration_seconds, ["", "00:00", "long", "P"], None),
    ],
)
def test_every_spelling_gives_the_figure(read, texts, value):
    assert {text: read(text) for text in texts} == dict.fromkeys(texts, value and pytest.approx(value, abs=1e-4))
