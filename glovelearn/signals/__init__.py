"""Steps from a recording to a recording: calibration, fusion, resampling, filters, segmentation."""
