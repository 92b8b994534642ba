"""Writes the plots' coastlines: make_coastlines.py ne_110m_admin_0_countries.shp. Needs pyshp and shapely.

The shapes are Natural Earth's countries at 1:110 million, which are in the public domain. GeoPandas 0.14 carries
them as naturalearth_lowres.
"""

import sys
from pathlib import Path

import numpy as np
import shapefile
import shapely

countries = [shapely.geometry.shape(shape).buffer(0) for shape in shapefile.Reader(sys.argv[1]).shapes()]
# A little swelling closes the slivers between neighbours.
land = shapely.union_all([country.buffer(0.01) for country in countries]).simplify(0.1)
coasts = shapely.clip_by_rect(land.boundary, -179.9, -89, 179.9, 90)
points = np.vstack([np.vstack([line.coords, [np.nan, np.nan]]) for line in coasts.geoms])  # longitude and latitude
np.save(
    Path(__file__).resolve().parent.parent / "projorb_fast" / "_plots" / "coastlines.npy", points.astype(np.float16)
)
