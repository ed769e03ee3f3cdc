from xaclint.cli.main import run

run()
