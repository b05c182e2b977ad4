"""Runs moto's S3 server on loopback, checking signatures, until standard input closes."""

import json
import logging
import sys

import boto3
from moto import settings
from moto.server import ThreadedMotoServer

logging.disable(logging.CRITICAL)
server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
server.start()
endpoint = "http://{}:{}".format(*server.get_host_and_port())
session = boto3.Session("setup", "setup", region_name="us-east-1")

session.client("s3", endpoint_url=endpoint).create_bucket(Bucket="market")
iam = session.client("iam", endpoint_url=endpoint)
iam.create_user(UserName="party")
# No deleting: this is all that docs/reference/mailbox.md says a party needs.
actions = ["s3:GetObject", "s3:PutObject", "s3:ListBucket"]
statement = {"Effect": "Allow", "Action": actions, "Resource": "*"}
policy = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
iam.put_user_policy(UserName="party", PolicyName="mailbox", PolicyDocument=policy)
key = iam.create_access_key(UserName="party")["AccessKey"]
settings.INITIAL_NO_AUTH_ACTION_COUNT = 0

keys = {"id": key["AccessKeyId"], "secret": key["SecretAccessKey"]}
print(json.dumps({"endpoint": endpoint, **keys}), flush=True)
sys.stdin.read()
server.stop()
