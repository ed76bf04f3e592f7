def handle(data: bytes):
    return 100 // data[1]
