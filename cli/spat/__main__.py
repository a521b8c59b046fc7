from spat.main import run

run()
