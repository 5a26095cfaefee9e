"""The browser page: routes that pass requests to `glovelearn.project`, and the files in `static`."""
