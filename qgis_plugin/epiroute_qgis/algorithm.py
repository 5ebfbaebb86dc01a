"""The Processing algorithm "Plan outbreak transport"."""

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
)

from . import command, layers
from .parameters import CHOICES, KINDS, LAYERS, definitions
from .scenario import save_layer, scenario_text

Values = dict[str, Any]

_INPUT_FOLDER = "qgis-input"
_HELP = """Plans vets' rounds, milk, carcasses and other transport, and loads the plan as styled layers.

Farms need an <b>id</b>. Their <b>status</b> says which are infected, suspected or a contact; <b>vet</b>, \
<b>dairy</b> and <b>rendering</b> hold the ids of sites; <b>milk_l</b> is the milk to collect.

Sites need an <b>id</b> and a <b>kind</b>: vet, dairy, rendering, station, mill, packer, abattoir or crew.

Orders need a <b>job</b>, such as feed, and a <b>farm</b>.

Vehicles, if you list them, need an <b>id</b> and a <b>site</b>.

When something has changed, choose the plan.json that was handed out as the <b>earlier plan</b>. Its trips \
are kept where they are still allowed, and the log and the layer "to tell" say which drivers to ring.

The road map is an OpenStreetMap file, or a file with one layer of lines.

Where your columns have other names, say so under More settings: farms.columns = { id = "Holding" }"""


class PlanTransport(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "plan"

    def displayName(self) -> str:
        return "Plan outbreak transport"

    def shortHelpString(self) -> str:
        return _HELP

    def createInstance(self) -> "PlanTransport":
        return PlanTransport()

    def initAlgorithm(self, config: object = None) -> None:
        for definition in definitions():
            self.addParameter(definition)
        self.addOutput(QgsProcessingOutputFile("GEOPACKAGE", "The plan's layers"))
        self.addOutput(QgsProcessingOutputBoolean("COMPLETE", "Every farm that should be served is"))
        self.addOutput(QgsProcessingOutputNumber("TO_TELL", "How many drivers must be told of a change"))

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """This and `postProcessAlgorithm` run on the main thread, which alone may touch the project."""
        self._program = command.find_program(self.parameterAsFile(values, "PROGRAM", context))
        self._folder = Path(self.parameterAsFileOutput(values, "OUTPUT", context)).absolute()
        self._geopackage = self._folder / "plan.gpkg"
        self._sources = {name: self.parameterAsSource(values, name, context) for name in LAYERS}
        for name, source in self._sources.items():
            if source is None and values.get(name):
                raise QgsProcessingException(self.invalidSourceError(values, name))
            layer = self.parameterAsVectorLayer(values, name, context)
            if layer and any(layers.comes_from(layer, file) for file in self._own_files()):
                raise QgsProcessingException(
                    f'Choose your own layer. "{layer.name()}" is part of the plan that this one replaces.'
                )
        if context.project():
            layers.remove_plan(context.project(), self._geopackage)
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        feedback.setProgressText("Saving the layers")
        try:
            scenario = self._save_scenario(values, context)
        except OSError as error:
            raise QgsProcessingException(
                f"{self._folder}: Free some space on this disk, or choose another folder. "
                f"It cannot be written: {error.strerror}."
            ) from None
        formats = "all" if self.parameterAsBoolean(values, "SHEETS", context) else "json,html,gpkg"
        options = ["--out", str(self._folder), "--formats", formats, *self._only(values, context)]
        options += self._continuing(values, context)
        complete = command.run([self._program, "plan", str(scenario), *options], feedback)
        to_tell = json.loads((self._folder / "plan.json").read_bytes()).get("to_tell", [])
        if urgent := [tell["vehicle"] for tell in to_tell if tell["urgent"]]:
            feedback.reportError(f'Ring these drivers at once: {", ".join(urgent)}. See the layer "to tell".')
        elif to_tell:
            feedback.pushWarning(f'Drivers to tell of a change: {len(to_tell)}. See the layer "to tell".')
        if not complete:
            feedback.reportError("See NOT PLANNED above. Some farms that should be served are in no trip.")
        self._results = {
            "OUTPUT": str(self._folder),
            "GEOPACKAGE": str(self._geopackage),
            "COMPLETE": complete,
            "TO_TELL": len(to_tell),
        }
        return self._results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        if context.project():
            layers.add_plan(context.project(), self._geopackage)
        return self._results

    def _only(self, values: Values, context: QgsProcessingContext) -> list[str]:
        if jobs := self.parameterAsString(values, "JOBS", context).strip():
            return [f"--only={jobs}"]
        kinds = [KINDS[index] for index in self.parameterAsEnums(values, "KINDS", context)]
        return [] if set(kinds) == set(KINDS) else [f"--only={','.join(kinds)}"]

    def _continuing(self, values: Values, context: QgsProcessingContext) -> list[str]:
        options = []
        if earlier := self.parameterAsFile(values, "AFTER", context):
            options += ["--after", str(Path(earlier).absolute())]
        if (now := self.parameterAsDateTime(values, "NOW", context)).isValid():
            options += ["--now", now.toLocalTime().toPyDateTime().isoformat(timespec="minutes")]
        if self.parameterAsBoolean(values, "AFRESH", context):
            options.append("--afresh")
        return options

    def _own_files(self) -> list[Path]:
        return [self._geopackage, *map(self._copy_of, LAYERS)]

    def _copy_of(self, name: str) -> Path:
        return self._folder / _INPUT_FOLDER / f"{name.lower()}.gpkg"

    def _save_scenario(self, values: Values, context: QgsProcessingContext) -> Path:
        path = self._folder / _INPUT_FOLDER / "scenario.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        roads = Path(self.parameterAsFile(values, "ROADS", context)).absolute()
        settings: dict[str, object] = {"roads.file": roads.as_posix()}
        for name, source in self._sources.items():
            if source is not None:
                save_layer(source, self._copy_of(name), context)
                settings[f"{LAYERS[name]}.file"] = self._copy_of(name).name
        if (date := self.parameterAsDateTime(values, "DATE", context).date()).isValid():
            settings["date"] = date.toPyDate()
        for name, (setting, _, choices) in CHOICES.items():
            settings[setting] = choices[self.parameterAsEnum(values, name, context)]
        settings["vets.rounds"] = self.parameterAsInt(values, "ROUNDS", context)
        more = self.parameterAsString(values, "SETTINGS", context)
        path.write_text(scenario_text(settings, more), encoding="utf-8")
        return path
