"""The model that needs no tuning: a kernel ELM over several views of a sample."""
