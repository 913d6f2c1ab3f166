# The shape of the secret that the pods and the scaler read. Create it outside the repository:
#
#     kubectl create secret generic bitextd-kafka --from-file=username --from-file=password --from-file=ca.crt
apiVersion: v1
kind: Secret
metadata:
  name: bitextd-kafka
stringData:
  username: ""
  password: ""
  ca.crt: ""
