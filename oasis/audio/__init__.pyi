from .chunks import ChunkConverter as ChunkConverter
from .formats import SUFFIXES as SUFFIXES
from .microphone import Device as Device, Microphone as Microphone, devices as devices
from .raw import Encoding as Encoding
from .reading import AudioInput as AudioInput, blocks as blocks, load as load, name_of as name_of
