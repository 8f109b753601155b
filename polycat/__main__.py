from polycat.gateway.cli import main

main()
