"""All layers in one GeoPackage, with the styles that QGIS applies when it opens them."""

import datetime
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw
from pyogrio.errors import DataLayerError, DataSourceError

from epiroute.disk import no_scratch_space, scratch_folder
from epiroute.export.formats import Files
from epiroute.export.gis.layers import Layer, description, plan_layers
from epiroute.export.gis.styles import layer_style
from epiroute.export.view import PlanView

_DTYPES = {
    str: "object",
    int: "int32",
    float: "float64",
    datetime.date: "datetime64[D]",
    datetime.datetime: "datetime64[s]",
}
# The table that QGIS makes when a style is saved in a GeoPackage. The standard wants its types in capitals.
_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME
)"""


def gpkg_files(view: PlanView) -> Files:
    with scratch_folder() as scratch:
        path = scratch / "plan.gpkg"
        try:
            names = [_add_layer(path, layer) for layer in plan_layers(view, "Writing the GeoPackage")]
            _describe(path, view, names)
        except (DataSourceError, DataLayerError, sqlite3.DatabaseError) as error:
            # The file is new and the rows are our own. GDAL seldom says that the disk is full.
            raise no_scratch_space("there is no room to make the GeoPackage") from error
        content = path.read_bytes()
    yield "plan.gpkg", content


def _add_layer(path: Path, layer: Layer) -> str:
    with warnings.catch_warnings(action="ignore"):
        _write(path, layer)
    _check_whole(path, layer)
    return layer.name


def _write(path: Path, layer: Layer) -> None:
    raw.write(
        str(path),
        shapely.to_wkb(np.array([shape for shape, _ in layer.features], object)),
        [
            np.array([values[column] for _, values in layer.features], _DTYPES[kind])
            for column, kind in enumerate(layer.fields.values())
        ],
        list(layer.fields),
        layer=layer.name,
        driver="GPKG",
        geometry_type=layer.shape,
        crs="EPSG:4326",
        dataset_options={"VERSION": "1.2"},  # Older GIS programs warn of a newer one.
    )


def _check_whole(path: Path, layer: Layer) -> None:
    """GDAL writes the index, and an empty layer, when it closes the file. A failure then raises nothing."""
    with closing(sqlite3.connect(path)) as database:
        [(rows, shapes)] = database.execute(f'select count(*), count(geom) from "{layer.name}"')
        [(indexed,)] = database.execute(f'select count(*) from "rtree_{layer.name}_geom_rowid"')
    if rows != len(layer.features) or (shapes and not indexed):
        raise sqlite3.DatabaseError(f"{layer.name} is not whole")


def _describe(path: Path, view: PlanView, names: list[str]) -> None:
    """Add the styles, and date all layers like the plan, so that one plan always gives the same bytes."""
    changed = f"{view.plan.date}T00:00:00.000Z"
    with closing(sqlite3.connect(path)) as database:
        with database:
            database.execute(_STYLE_TABLE)
            database.executemany(
                "insert into layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
                "styleName, styleQML, useAsDefault, update_time) values ('', '', ?, 'geom', ?, ?, 1, ?)",
                [(name, name, layer_style(view.scenario, name), changed) for name in names],
            )
            database.execute(
                "insert into gpkg_contents (table_name, data_type, identifier, srs_id) "
                "values ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
            database.execute(
                "update gpkg_contents set description = ?, last_change = ?", (description(view), changed)
            )
        database.execute("vacuum")
