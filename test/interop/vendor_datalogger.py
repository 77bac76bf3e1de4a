"""Logs with the vendor's DataLogger until its input ends: URL, file, paths."""
import sys

from motorcortex_tools import DataLogger

url, file, *paths = sys.argv[1:]
logger = DataLogger(url, paths, divider=1, certificate="")
logger.openFileAndWriteHeader(file)
logger.start()
sys.stdin.read()
logger.stop()
logger.close()
print("closed", flush=True)
