from rating_engine.cli import main

main()
