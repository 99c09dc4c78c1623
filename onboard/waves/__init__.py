"""Wave science with no ship in it. The names in `__all__` are the public API; everything else is internal."""

from onboard.waves.crossings import WaveTrain, zero_crossings
from onboard.waves.directions.instruments import array_moments, buoy_moments, slope_moments
from onboard.waves.directions.moments import CircularMoments, DirectionalParameters, spectrum_moments
from onboard.waves.fits.jonswap import JonswapFit, fit_jonswap
from onboard.waves.hf.barrick import RadarSea, hf_radar_sea
from onboard.waves.parameters import SeaParameters, sea_parameters
from onboard.waves.shapes import Jonswap
from onboard.waves.spectra.arma import ArmaModel, Forecast, arma
from onboard.waves.spectra.multitaper import multitaper
from onboard.waves.spectra.spectrum import Spectrum
from onboard.waves.spectra.welch import welch

__all__ = [
    "ArmaModel",
    "CircularMoments",
    "DirectionalParameters",
    "Forecast",
    "Jonswap",
    "JonswapFit",
    "RadarSea",
    "SeaParameters",
    "Spectrum",
    "WaveTrain",
    "arma",
    "array_moments",
    "buoy_moments",
    "fit_jonswap",
    "hf_radar_sea",
    "multitaper",
    "sea_parameters",
    "slope_moments",
    "spectrum_moments",
    "welch",
    "zero_crossings",
]
