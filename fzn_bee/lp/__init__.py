"""The linear relaxation: its rows, and exact bounds from an inexact solver."""
