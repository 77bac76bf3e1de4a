"""Prints the messages, enums and type hashes of the installed vendor package as JSON."""

import json
import os

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field, FileDescriptorProto
from motorcortex import motorcortex_pb2 as pb

proto = FileDescriptorProto()
pb.DESCRIPTOR.CopyToProto(proto)


def describe(field):
    rule = Field.Label.Name(field.label)[len("LABEL_"):].lower()
    kind = field.type_name.split(".")[-1] or Field.Type.Name(field.type)[len("TYPE_"):].lower()
    return f"{rule} {kind} {field.number} {field.default_value}".strip()


with open(os.path.join(os.path.dirname(pb.__file__), "motorcortex_hash.json")) as file:
    hashes = {entry["type"].split(".")[1]: int(entry["hash"], 16) for entry in json.load(file)}
print(json.dumps({
    "messages": {message.name: {field.name: describe(field) for field in message.field} for message in proto.message_type},
    "enums": {enum.name: {value.name: value.number for value in enum.value} for enum in proto.enum_type},
    "hashes": hashes,
}))
