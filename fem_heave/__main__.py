from fem_heave.cli import command

if __name__ == "__main__":
    command()
