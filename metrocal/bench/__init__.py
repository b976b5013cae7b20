"""What a job means: its sections, points, readings, standards and sizes, each checked and then frozen."""
