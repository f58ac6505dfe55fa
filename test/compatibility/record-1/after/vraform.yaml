owns: [ReservationPolicy/swept]
