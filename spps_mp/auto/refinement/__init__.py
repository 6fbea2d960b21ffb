"""Many digits: a root from the mesh is refined by spectral shifts, each of which doubles them."""
