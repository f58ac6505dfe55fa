teams:
  - &usual { name: web, lead: alice@example.com, vlan: 11, memoryMB: 16384, machineQuota: 20 }
  - { <<: *usual, name: data, lead: bob@example.com, vlan: 12, memoryMB: 65536 }
  - { <<: *usual, name: mobile, lead: carol@example.com, vlan: 13, machineQuota: null }
