# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: KeyPair
metadata:
  name: deploy
spec:
  computeResource: aws-us-east-1
  secretKey: { fromEnv: DEPLOY_KEY } # read only when it has to be sent
---
apiVersion: vraform/v1
kind: Reservation
metadata:
  name: web-aws
spec:
  type: amazon
  businessGroup: Development
  computeResource: aws-us-east-1
  priority: 2
  machineQuota: 10
  keyPair: deploy
  vpcs:
    - name: vpc-main
      subnets: [subnet-a, subnet-b]
      securityGroups: [vpc-web]
