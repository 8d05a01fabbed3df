"""The names of countries and states that people put at the end of an address."""

from lmd_gis.streets.addresses.spelling import short_key, words_of

_COUNTRIES = {
    "AT": "Austria, Österreich",
    "AU": "Australia",
    "BE": "Belgium, België, Belgique, Belgien",
    "BR": "Brazil, Brasil",
    "CA": "Canada",
    "CH": "Switzerland, Schweiz, Suisse, Svizzera",
    "CZ": "Czechia, Czech Republic, Česko",
    "DE": "Germany, Deutschland, DEU, BRD, Allemagne, Duitsland, Baden-Württemberg, BW, Bayern, Bavaria, Hessen, "
    "Hesse, Mecklenburg-Vorpommern, Niedersachsen, Lower Saxony, Nordrhein-Westfalen, North Rhine-Westphalia, NRW, NW, "
    "Rheinland-Pfalz, RLP, Saarland, Sachsen, Saxony, Sachsen-Anhalt, Schleswig-Holstein, Thüringen",
    "DK": "Denmark, Danmark",
    "ES": "Spain, España",
    "FI": "Finland, Suomi",
    "FR": "France, Frankreich",
    "GB": "United Kingdom, UK, GBR, Great Britain, Britain, England, Scotland, Wales, Cymru, South Wales, North Wales, "
    "Northern Ireland",
    "IE": "Ireland, Éire",
    "IN": "India",
    "IT": "Italy, Italia, Italien",
    "LU": "Luxembourg, Luxemburg",
    "MT": "Malta",
    "MX": "Mexico",
    "NL": "Netherlands, The Netherlands, Nederland, Holland, Niederlande",
    "NO": "Norway, Norge",
    "NZ": "New Zealand",
    "PL": "Poland, Polska",
    "PT": "Portugal",
    "SE": "Sweden, Sverige",
    "US": "United States, United States of America, USA, America",
    "ZA": "South Africa",
}
_STATES = {
    "US": "AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware, "
    "DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa, "
    "KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota, "
    "MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico, "
    "NY New York, NY NYC, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania, "
    "RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont, VA Virginia, "
    "WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming",
    "CA": "AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador, "
    "NS Nova Scotia, ON Ontario, PE Prince Edward Island, QC Quebec, SK Saskatchewan",
    "AU": "ACT Australian Capital Territory, NSW New South Wales, NT Northern Territory, QLD Queensland, "
    "SA South Australia, TAS Tasmania, VIC Victoria, WA Western Australia",
}


def _regions() -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for country, names in _COUNTRIES.items():
        for name in (country, *names.split(", ")):
            found.setdefault(short_key(words_of(name)), {})[country] = ""
    for country, states in _STATES.items():
        for code, name in (state.split(" ", 1) for state in states.split(", ")):
            for spelling in (code, name):
                found.setdefault(short_key(words_of(spelling)), {})[country] = code
    return found


# For each name's key, the countries that have it, and there the state's code if it is a state.
REGIONS = _regions()
