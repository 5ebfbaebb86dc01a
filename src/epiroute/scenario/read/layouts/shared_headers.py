"""Headers that several kinds of table have."""

from epiroute.scenario.read.layouts.layout import end_fields

POSITION = {
    "lon": "lon, longitude, long, lng, lon dd, longitude dd, decimal longitude, gps lon, gps long, "
    "gps lng, gps longitude, lengtegraad, Längengrad, longitud, longitudine",
    "lat": "lat, latitude, lat dd, latitude dd, decimal latitude, gps lat, gps latitude, breedtegraad, "
    "Breitengrad, latitud, latitudine",
    "x": "x, easting, eastings, x coordinate, x coord, x coördinaat, coord x, coordinate x, point x, "
    "Rechtswert, Ostwert",
    "y": "y, northing, northings, y coordinate, y coord, y coördinaat, coord y, coordinate y, point y, "
    "Hochwert, Nordwert",
    "grid_ref": "grid ref, grid reference, os grid ref, os grid reference, ngr, national grid reference, "
    "map ref, map reference",
    "geometry": "geometry, geom, the geom, wkt, wkb geometry, wkt geom",
}
FARM_ID = (
    "farm id, holding id, herd id, premises id, farm number, farm no, farm code, holding number, holding no, "
    "holding code, herd number, herd no, cph, cph number, ubn, beslagnummer, beslag nr, Betriebsnummer"
)
LANGUAGE = "language, taal, langue, Sprache, idioma, lingua, język"
CONTACT = {
    "address": "address, full address, farm address, holding address, site address, premises address, "
    "street address, address 1, address line 1, street, adres, adresse, Anschrift, dirección, indirizzo",
    "phone": "phone, phone number, phone no, telephone, telephone number, tel, tel no, contact phone, "
    "telefoon, telefoonnummer, téléphone, Telefon, mobile, mobile phone, gsm, teléfono",
    "notes": "notes, note, remarks, remark, comments, comment, opmerkingen, opmerking, remarques, "
    "Bemerkungen, Bemerkung, observaciones",
}


def range_headers(field: str, headers: str, starts: str = "", ends: str = "") -> dict[str, str]:
    """`starts` and `ends` are more headers for the two columns, beside those such as "Hours from"."""
    stems = [header.strip() for header in headers.split(",")]
    words = (("from", "start", "begin", "opens", "open"), ("to", "end", "until", "closes", "close"))
    pair = {
        name: ", ".join([*(f"{stem} {word}" for stem in stems for word in endings), *filter(None, [more])])
        for name, endings, more in zip(end_fields(field), words, (starts, ends), strict=True)
    }
    return {field: headers, **pair}
