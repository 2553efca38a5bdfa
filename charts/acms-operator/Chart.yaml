apiVersion: v2
name: acms-operator
description: Keeps a fleet of HP/VSI ACMS nodes configured as AcmsConfig resources say
type: application
version: 0.2.0
appVersion: 0.2.0
# ValidatingAdmissionPolicy is stable from 1.30.
kubeVersion: '>=1.30.0-0'
keywords: [acms, openvms, gitops, operator]
