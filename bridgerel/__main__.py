from bridgerel.cli import main

main()
