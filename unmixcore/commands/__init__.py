"""The subcommands of `unmix`. Each has `add_arguments(parser)` and `run(arguments)`."""
