"""What `__init__.py` loads on first use, for editors and type checkers."""

from microzone.api.array import process_array as process_array
from microzone.api.attenuation import process_attenuation as process_attenuation
from microzone.api.build import build as build
from microzone.api.calibrate import calibrate as calibrate
from microzone.api.check import check as check
from microzone.api.demo import demo as demo
from microzone.api.ellipticity import process_ellipticity as process_ellipticity
from microzone.api.export import export as export
from microzone.api.hvsr import process_hvsr as process_hvsr
from microzone.api.invert import invert as invert
from microzone.api.model import fit as fit
from microzone.api.model import validate as validate
from microzone.api.query import open_maps as open_maps
from microzone.api.query import query as query
from microzone.api.report import report as report
from microzone.api.response import site_response as site_response
from microzone.api.section import section as section
from microzone.api.spectra import process_spectra as process_spectra
from microzone.api.station_hvsr import earthquake_hvsr as earthquake_hvsr
from microzone.api.station_hvsr import noise_hvsr as noise_hvsr
from microzone.api.suggest import suggest as suggest
from microzone.api.update import update as update
from microzone.errors import InputError as InputError
from microzone.errors import LimitError as LimitError
from microzone.errors import MapFolderError as MapFolderError
from microzone.errors import MicrozoneError as MicrozoneError
from microzone.errors import MicrozoneWarning as MicrozoneWarning
from microzone.errors import OutsideMapsError as OutsideMapsError
from microzone.hvsr.settings import EarthquakeSettings as EarthquakeSettings
from microzone.hvsr.settings import NoiseSettings as NoiseSettings
from microzone.motion.response import response_spectrum as response_spectrum
from microzone.records.formats import read_stream as read_stream
from microzone.server.running import serve as serve
from microzone.stations import read_stations as read_stations
from microzone.study.settings import ArraySettings as ArraySettings
from microzone.study.settings import AttenuationSettings as AttenuationSettings
from microzone.study.settings import BuildSettings as BuildSettings
from microzone.study.settings import CheckSettings as CheckSettings
from microzone.study.settings import EllipticitySettings as EllipticitySettings
from microzone.study.settings import HvsrSettings as HvsrSettings
from microzone.study.settings import InvertSettings as InvertSettings
from microzone.study.settings import ResponseSettings as ResponseSettings
from microzone.study.settings import SpectraSettings as SpectraSettings
from microzone.study.settings import UpdateSettings as UpdateSettings

__version__: str
