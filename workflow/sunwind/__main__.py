from sunwind.cli.main import main

main()
