"""Records that are named arrays: NetCDF and MATLAB files, and what Python gives."""
