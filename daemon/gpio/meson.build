gpio = declare_dependency()
