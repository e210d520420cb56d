-- A journal as format 1 wrote it. Never edit it: later releases must open it as it is.
PRAGMA application_id = 1095585604;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE controls (
        only INTEGER PRIMARY KEY CHECK (only = 1), now_s REAL, fields TEXT NOT NULL, crc INTEGER
    );
INSERT INTO "controls" VALUES(1,0.0,'{"epoch":1,"paused":true,"withdrawn":["b"],"out_of_service":[]}',3698012576);
CREATE TABLE rides (id TEXT NOT NULL UNIQUE, ended_s REAL, fields TEXT NOT NULL, crc INTEGER);
INSERT INTO "rides" VALUES('done',0.0,'{"request":{"ride_id":"done","time_s":0.0,"origin":[100.0,0.0],"destination":[800.0,0.0],"no_handoff":false,"max_wait_s":0.0},"state":"COMPLETED","revision":5,"reason":"","leg":0,"position":[100.0,0.0],"since_s":0.0,"carrier":"","carrier_at":null,"collector":"","unconfirmed":[],"expected_pickup_s":10.0,"exit_at":null,"handoff":null}',1746594052);
INSERT INTO "rides" VALUES('x''); DROP TABLE rides; --',NULL,'{"request":{"ride_id":"x''); DROP TABLE rides; --","time_s":0.0,"origin":[100.0,0.0],"destination":[800.0,0.0],"no_handoff":false,"max_wait_s":0.0},"state":"RIDING","revision":4,"reason":"","leg":0,"position":[100.0,0.0],"since_s":0.0,"carrier":"a","carrier_at":[0.0,0.0],"collector":"b","unconfirmed":["a"],"expected_pickup_s":65.0,"exit_at":null,"handoff":{"ride_id":"x''); DROP TABLE rides; --","leg":0,"state":0,"stop":[500.0,0.0],"giving_vehicle_id":"a","expected_set_down_s":65.0,"taking_vehicle_id":"b","expected_pickup_s":65.0}}',1681967365);
INSERT INTO "rides" VALUES('é',NULL,'{"request":{"ride_id":"\u00e9","time_s":0.0,"origin":[100.0,0.0],"destination":[800.0,0.0],"no_handoff":true,"max_wait_s":0.0},"state":"WAITING","revision":1,"reason":"","leg":0,"position":[100.0,0.0],"since_s":0.0,"carrier":"","carrier_at":null,"collector":"","unconfirmed":[],"expected_pickup_s":null,"exit_at":null,"handoff":null}',1802195895);
CREATE INDEX rides_by_end ON rides (ended_s);
COMMIT;
