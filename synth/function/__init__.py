"""Function generators of one and of two inputs."""
