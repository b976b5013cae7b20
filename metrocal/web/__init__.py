"""The bench in a browser: a thin face on the library, over a plain folder of jobs and certificates."""
