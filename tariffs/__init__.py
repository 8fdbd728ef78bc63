"""What a tariff says: exact arithmetic, schedules, programs and statements. No events and no SQL."""
