"""Audio input: reads files, arrays and microphones as mono samples at the model's sample rate."""

from oasis.audio.chunks import ChunkConverter
from oasis.audio.formats import SUFFIXES
from oasis.audio.microphone import Device, Microphone, devices
from oasis.audio.reading import AudioInput, blocks, load, name_of

__all__ = ["SUFFIXES", "AudioInput", "ChunkConverter", "Device", "Microphone", "blocks", "devices", "load", "name_of"]
