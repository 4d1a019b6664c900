from shearbase.cli import main

main()
