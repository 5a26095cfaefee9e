"""Simulated gloves: gestures on the skeleton become sensor readings."""
