from surgeline.cli.launch import main

main()
