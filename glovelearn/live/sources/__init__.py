"""Where frames come from: a serial port, standard input, a file or the simulator."""
