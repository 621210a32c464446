"""The command line's grammar. Standard library only, so that help and typos need no set-up."""
