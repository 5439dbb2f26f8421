"""Made-up homes. The small ones hold the names that the sentences of dev/home-* use, and others beside them."""

from itertools import islice, product

from oasis.server.home.api import Entity, Home

# For each language: areas, floors, and the entities of each domain.
_NAMES = {
    "en": (
        "Kitchen, Office, Living Room, Bedroom, Bathroom, Garage, Hallway, Garden",
        "First Floor, Ground Floor",
        "light: Bed Light, Standing Light, Desk Lamp, Porch Light, Reading Lamp; switch: Coffee Maker, Bedroom Switch;"
        "fan: Ceiling Fan; cover: Sliding Door, Garage Door; lock: Front Door, Back Door; media_player: TV, Radio;"
        "climate: EcoBee; sensor: Outdoor Humidity, Power Use; weather: New York; script: Party Time;"
        "scene: Movie Night",
    ),
    "de": (
        "Küche, Büro, Wohnzimmer, Schlafzimmer, Bad, Garage, Flur, Garten",
        "Erdgeschoss, Obergeschoss",
        "light: Lampe, Stehlampe, Deckenleuchte, Leselampe; switch: Kaffeemaschine, Steckdose; fan: Ventilator;"
        "cover: Garagentor, Markise; lock: Haustür; media_player: Fernseher, Radio; climate: Thermostat;"
        "sensor: Luftfeuchtigkeit; weather: New York; script: Batteriewarnung; scene: Partymodus; todo: Haushalt",
    ),
    "es": (
        "Cocina, Oficina, Salón, Dormitorio, Baño, Garaje, Pasillo, Jardín",
        "Planta baja, Primera planta",
        "light: Lámpara, Flexo, Luz del porche; switch: Interruptor dormitorio, Cafetera; fan: Ventilador;"
        "cover: Puerta del Garaje, Toldo; lock: Puerta Principal; media_player: TV, Radio; climate: EcoBee;"
        "sensor: Humedad Exterior; weather: New York; script: Modo sigiloso; scene: Modo fiesta",
    ),
    "fr": (
        "Cuisine, Bureau, Salon, Chambre, Salle de bain, Garage, Couloir, Jardin",
        "Premier Étage, Rez-de-chaussée",
        "light: Lumière du plafond, Lampadaire, Veilleuse; switch: Cafetière; fan: Ventilateur de plafond;"
        "cover: Rideau gauche, Rideau droit; lock: Entrée; media_player: TV, Enceinte; climate: Thermostat;"
        "sensor: Température extérieure; vacuum: Nestor; weather: Paris; script: Mode fête; scene: Cinéma",
    ),
    "it": (
        "Cucina, Ufficio, Soggiorno, Camera, Bagno, Garage, Corridoio, Giardino",
        "Piano terra, Primo piano",
        "light: Lampada, Plafoniera, Faretto; switch: Caffettiera; fan: Ventilatore; cover: Porta del Garage, Tenda;"
        "lock: Porta Principale; media_player: TV, Radio; climate: EcoBee; sensor: Umidità esterna;"
        "weather: New York; script: Modalità festa; scene: Cinema",
    ),
    "nl": (
        "Keuken, Kantoor, Woonkamer, Slaapkamer, Badkamer, Garage, Gang, Tuin",
        "Begane grond, Eerste verdieping",
        "light: Staande Lamp, Bureaulamp, Leeslamp; switch: Slaapkamerschakelaar, Koffiezetter; fan: Ventilator;"
        "cover: Garagedeur, Luifel; lock: Voordeur; media_player: TV, Radio; climate: EcoBee; sensor: Luchtvochtigheid;"
        "weather: New York; script: Stealthmodus; scene: Feestmodus",
    ),
}
LANGUAGES = tuple(_NAMES)


def home(language: str) -> Home:
    areas, floors, domains = _NAMES[language]
    entities = [
        Entity(name.strip(), domain.strip(), None)
        for domain, names in (each.split(":") for each in domains.split(";"))
        for name in names.split(",")
    ]
    return Home(language, tuple(entities), tuple(areas.split(", ")), tuple(floors.split(", ")), ())


def large_home(language: str) -> Home:
    """The small one, grown to 1,000 entities and 50 areas."""
    small = home(language)
    areas = (*small.areas, *islice((f"{area} {count}" for count in range(2, 9) for area in small.areas), 42))
    more = (
        entity._replace(name=f"{area} {entity.name}{end}")
        for end, entity, area in product(("", " 2"), small.entities, areas)
    )
    return small._replace(entities=(*small.entities, *islice(more, 1000 - len(small.entities))), areas=areas)
