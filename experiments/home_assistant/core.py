"""Runs in Home Assistant's own Python: starts a made-up home, with no discovery and no analytics.

Once it is up, it prints two administrators' tokens and an ordinary user's, as JSON.
"""

import asyncio
import json
import sys
from pathlib import Path
from typing import Any

import homeassistant

_COMPONENTS = [
    *"homeassistant http websocket_api auth config conversation assist_pipeline assist_satellite wyoming".split(),
    *"light automation script shopping_list persistent_notification".split(),
]
_LIGHTS = ("Desk Lamp", "Porch Light", "Night Light (left)", "Hall - Spot 2", "Stairs / Landing", "Mr. Lumen")


def requirements() -> set[str]:
    pending, seen, found = [*_COMPONENTS, "hassio"], set(), set()  # hassio is imported, but not started
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            path = Path(homeassistant.__path__[0], "components", name, "manifest.json")
            manifest = json.loads(path.read_text())
            found |= set(manifest.get("requirements", ()))
            pending += manifest.get("dependencies", ())
    return found


def add_devices(hass: Any, entry: Any) -> None:
    """Entities whose friendly names are not those that Assist knows, and one that is not exposed."""
    from homeassistant.helpers import area_registry, device_registry, entity_registry

    devices, entities = device_registry.async_get(hass), entity_registry.async_get(hass)
    study = area_registry.async_get(hass).async_create("Study").id

    def device(name: str) -> str:
        return devices.async_get_or_create(
            config_entry_id=entry.entry_id, identifiers={("made_up", name)}, name=name
        ).id

    def entity(domain: str, key: str, name: str | None, device_id: str, **changes: Any) -> None:
        settings = {"original_name": name, "has_entity_name": True, "suggested_object_id": key}
        made = entities.async_get_or_create(domain, "made_up", key, config_entry=entry, device_id=device_id, **settings)
        made = entities.async_update_entity(made.entity_id, **changes)
        hass.states.async_set(
            made.entity_id, "off", {"friendly_name": entity_registry.async_get_legacy_friendly_name(hass, made)}
        )

    strip = device("Power Strip")
    outlet = devices.async_get_or_create_child(
        config_entry_id=entry.entry_id, identifiers={("made_up", "outlet")}, name="Left Outlet", parent_device_id=strip
    ).id
    entity("switch", "printer", "Printer", strip, area_id=study)
    entity("switch", "charger", "Charger", strip)
    entity("switch", "outlet", None, outlet)
    entity("switch", "nameless", "Relay", strip, aliases=[])
    entity("lock", "front_door", None, device("Front Door"))
    devices.async_update_device(device("Satellite"), area_id=study)


async def start(folder: str) -> None:
    from homeassistant import auth, bootstrap, config, config_entries, core, loader, setup
    from homeassistant.components.light import DATA_COMPONENT, ColorMode, LightEntity
    from homeassistant.core_config import async_process_ha_core_config

    class Light(LightEntity):
        _attr_is_on, _attr_color_mode, _attr_supported_color_modes = (
            False,
            ColorMode.ONOFF,
            frozenset([ColorMode.ONOFF]),
        )

        def __init__(self, name: str) -> None:
            self._attr_name = self._attr_unique_id = name

        async def async_turn_on(self, **_: object) -> None:
            self._attr_is_on = True

        async def async_turn_off(self, **_: object) -> None:
            self._attr_is_on = False

    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    configuration = await config.async_hass_config_yaml(hass)
    await async_process_ha_core_config(hass, configuration["homeassistant"])
    hass.auth = await auth.auth_manager_from_config(hass, [{"type": "homeassistant"}], [])
    for name in _COMPONENTS:
        assert await setup.async_setup_component(hass, name, configuration), name
    await hass.data[DATA_COMPONENT].async_add_entities([Light(name) for name in _LIGHTS])
    flow = await hass.config_entries.flow.async_init("shopping_list", context={"source": "user"}, data={})
    add_devices(hass, flow["result"])
    await hass.async_start()
    tokens = []
    for name, group in {"owner": "system-admin", "server": "system-admin", "guest": "system-users"}.items():
        user = await hass.auth.async_create_user(name, group_ids=[group])
        tokens.append(hass.auth.async_create_access_token(await hass.auth.async_create_refresh_token(user, "oasis")))
    print(json.dumps(tokens), flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    if sys.argv[1] == "--requirements":
        print(*sorted(requirements()), sep="\n")
    else:
        asyncio.run(start(sys.argv[1]))
