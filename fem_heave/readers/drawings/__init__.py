"""The shapes on the layers of a DXF drawing."""
