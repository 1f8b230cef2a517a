"""Prints what MaxMind's Python client makes of each case. Arguments: HOST:PORT, then SERVICE,TOKEN,ADDRESS for each."""
import sys

import geoip2.errors
import geoip2.webservice

for case in sys.argv[2:]:
    service, token, address = case.split(",")
    client = geoip2.webservice.Client(42, token, host=sys.argv[1])
    try:
        model = getattr(client, service)(address)
        print(type(model).__name__, model.country.iso_code, model.traits.ip_address, model.traits.autonomous_system_number)
    except geoip2.errors.GeoIP2Error as error:
        print(type(error).__name__)
