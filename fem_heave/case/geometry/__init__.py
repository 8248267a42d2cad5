"""Shapes and ground profiles, typed or taken from a drawing."""
