# Temporal's dynamic configuration. The server needs the file, and Waybill needs nothing in it changed.
{}
