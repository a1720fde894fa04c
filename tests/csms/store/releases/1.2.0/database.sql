BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0008');
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	actor TEXT NOT NULL, 
	via TEXT NOT NULL, 
	action TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "audit" VALUES(1,'depot',1772438725.0,'the operator','API','Changed session 2: departure = 2026-03-02T11:05:25Z, target_kwh = 12');
INSERT INTO "audit" VALUES(2,'depot',1772438725.0,'the operator','API','Set the operator''s limit to 30 A');
INSERT INTO "audit" VALUES(3,'depot',1772438725.0,'the operator','API','Added the tag LOST: blocked = true');
INSERT INTO "audit" VALUES(4,'depot',1772438725.0,'the operator','API','Changed the tag TAG: driver = Driver 01, expires = 2040-01-01T01:00:00+01:00, parent = FLEET, chargers = [CP-1, CP-2], usual = [(departure = 17:00, target_kwh = 20)], must_come = true');
INSERT INTO "audit" VALUES(5,'depot',1772438725.0,'the operator','API','Made a new driver''s link for the tag TAG');
INSERT INTO "audit" VALUES(6,'depot',1772438725.0,'the operator','API','Adopted CP-3: id = CP-3, password = (hidden)');
INSERT INTO "audit" VALUES(7,'depot',1772438725.0,'the operator','API','Set the dimming signal to active');
INSERT INTO "audit" VALUES(8,'depot',1772438725.0,'the operator','API','Set the dimming signal to inactive');
INSERT INTO "audit" VALUES(9,'depot',1772438725.0,'the operator','API','Took the timetable the file: departures = 1, tags = 1');
INSERT INTO "audit" VALUES(10,'depot',1772438725.0,'the operator','API','Took the history the file: visits added = 1');
INSERT INTO "audit" VALUES(11,'',1772438725.0,'the operator','API','Added the user manager: admin of every site, with a new password');
INSERT INTO "audit" VALUES(12,'',1772438725.0,'the operator','API','Made the token 1b7de1294eb8 for manager');
CREATE TABLE chargers (
	site TEXT NOT NULL, 
	id TEXT NOT NULL, 
	state JSON NOT NULL, 
	PRIMARY KEY (site, id)
);
INSERT INTO "chargers" VALUES('depot','CP-2','{"vendor":"Taper simulator","model":"CP-CV","firmware":"","ignores_switching":false,"sends_no_readings":false,"version":2,"reports_no_current":false,"protocol":"ocpp2.0.1","driver":{"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"takes_no_default":false,"needs_own_defaults":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"picks_phase":false,"read_at_once":5,"configuration_read":true,"metering_attempts":1,"metering_set":true,"clearing":"confirmed","reads_back_wrongly":false,"drops_profiles":false,"was_confirmed":true,"off_until_boot":false,"wipes":0,"ends_limits":false,"plugs":[[1,1,"Occupied"]],"plugs_in_use":[[1,1]]},"accounts":[{"seen":true,"ignores_limits":false,"lapse_in_doubt":false,"default":[0.0,null,0.0,false],"foreign_a":0.0,"default_settling":[16,1772438710.0],"overshoot":[false,1.0,0],"session":2,"lingering":false,"transaction":[16.0,null,0.0,false],"moves_default":false,"paused_until":null,"lapses_at":1772439140.0,"voltage_share":null,"settling":[16,1772438710.0],"phases":[[0,1,2],[0,1,2],2,true],"compliance":"trusted","seen_a":0.0,"accusation":[0.0,0,0],"version":1}],"rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0,"doubted_seconds":null},"problems":{},"caps":[],"phasing":[[false,false]]}');
INSERT INTO "chargers" VALUES('depot','CP-1','{"vendor":"Taper simulator","model":"CP-CV","firmware":"","ignores_switching":false,"sends_no_readings":false,"version":2,"reports_no_current":false,"protocol":"ocpp1.6","driver":{"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":true,"takes_no_default":false,"needs_own_defaults":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Absolute","stack_level":2,"own_levels":true},"configuration_read":true,"metering_attempts":1,"metering_set":true,"clearing":"confirmed","reads_back_wrongly":false,"drops_profiles":false,"was_confirmed":true},"accounts":[{"seen":true,"ignores_limits":false,"lapse_in_doubt":false,"default":[0.0,null,0.0,false],"foreign_a":0.0,"default_settling":[16.0,1772438710.0],"overshoot":[false,1.0,0],"session":null,"lingering":false,"transaction":[null,null,0.0,false],"moves_default":false,"paused_until":null,"lapses_at":0.0,"voltage_share":null,"settling":[16.0,1772438710.0],"phases":[[],[],0,true],"compliance":"trusted","seen_a":0.0,"accusation":[0.0,0,0],"version":1},{"seen":true,"ignores_limits":false,"lapse_in_doubt":false,"default":[0.0,null,0.0,false],"foreign_a":0.0,"default_settling":[16.0,1772438710.0],"overshoot":[false,1.0,0],"session":null,"lingering":false,"transaction":[null,null,0.0,false],"moves_default":false,"paused_until":null,"lapses_at":0.0,"voltage_share":null,"settling":[16.0,1772438710.0],"phases":[[],[],0,true],"compliance":"trusted","seen_a":0.0,"accusation":[0.0,0,0],"version":1}],"rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0,"doubted_seconds":null},"problems":{},"caps":[],"phasing":[[false,false],[false,false]]}');
INSERT INTO "chargers" VALUES('depot','DC-1','{"vendor":"Taper simulator","model":"CP-CV","firmware":"","ignores_switching":false,"sends_no_readings":false,"version":2,"reports_no_current":false,"protocol":"ocpp1.6","driver":{"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"takes_no_default":false,"needs_own_defaults":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"W","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":null,"configuration_read":true,"metering_attempts":1,"metering_set":true,"clearing":"confirmed","reads_back_wrongly":false,"drops_profiles":false,"was_confirmed":true},"accounts":[{"seen":true,"ignores_limits":false,"lapse_in_doubt":false,"default":[0.0,null,0.0,true],"foreign_a":0.0,"default_settling":[46.3,1772438710.0],"overshoot":[false,1.0,0],"session":null,"lingering":false,"transaction":[null,null,0.0,false],"moves_default":false,"paused_until":null,"lapses_at":0.0,"voltage_share":null,"settling":[46.3,1772438710.0],"phases":[[],[],0,true],"compliance":"trusted","seen_a":0.0,"accusation":[0.0,0,0],"version":1}],"rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0,"doubted_seconds":null},"problems":{},"caps":[],"phasing":[[false,false]]}');
INSERT INTO "chargers" VALUES('depot','LL-1','{"vendor":"Taper simulator","model":"CP-CV","firmware":"","ignores_switching":false,"sends_no_readings":false,"version":2,"reports_no_current":false,"protocol":"ocpp1.6","driver":{"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"takes_no_default":false,"needs_own_defaults":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":null,"configuration_read":true,"metering_attempts":1,"metering_set":true,"clearing":"confirmed","reads_back_wrongly":false,"drops_profiles":false,"was_confirmed":true},"accounts":[{"seen":true,"ignores_limits":false,"lapse_in_doubt":false,"default":[0.0,null,0.0,false],"foreign_a":0.0,"default_settling":[16,1772438710.0],"overshoot":[false,1.0,0],"session":null,"lingering":false,"transaction":[null,null,0.0,false],"moves_default":false,"paused_until":null,"lapses_at":0.0,"voltage_share":null,"settling":[16,1772438710.0],"phases":[[],[],0,true],"compliance":"trusted","seen_a":0.0,"accusation":[0.0,0,0],"version":1}],"rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0,"doubted_seconds":null},"problems":{},"caps":[],"phasing":[[false,false]]}');
CREATE TABLE dimming (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	event TEXT NOT NULL, 
	active BOOLEAN NOT NULL, 
	via TEXT, 
	limit_kw DOUBLE, 
	sun_kw DOUBLE, 
	allowed_kw DOUBLE, 
	measured_kw DOUBLE, 
	cars_unread INTEGER NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "dimming" VALUES(1,'depot',1772438400.0,'server started',0,NULL,NULL,NULL,NULL,0.0,0);
INSERT INTO "dimming" VALUES(2,'depot',1772438640.0,'server last seen',0,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO "dimming" VALUES(3,'depot',1772438700.0,'server started',0,NULL,NULL,NULL,NULL,0.0,0);
INSERT INTO "dimming" VALUES(4,'depot',1772438725.0,'began',1,'API',40.0,0.0,11.04,0.0,0);
INSERT INTO "dimming" VALUES(5,'depot',1772438725.0,'ended',0,'API',NULL,NULL,NULL,0.0,0);
CREATE TABLE documents (
	site TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	data JSON, 
	PRIMARY KEY (site, kind, "key")
);
INSERT INTO "documents" VALUES('','secret','cookie','"fa2c90652e112fd8c90b9fc3a46bdc94a5419235a81c85cf84ecc0d5e35ecd2b"');
INSERT INTO "documents" VALUES('depot','dimming','','{"signal":false,"lost":false,"since":null,"alive_at":1772439025.0}');
INSERT INTO "documents" VALUES('depot','key','CP-1','{"replaces":"","profile":1,"written_profile":1}');
INSERT INTO "documents" VALUES('depot','backend','CP-2','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"last_boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"booted_at":null,"first_account":null,"caps_account":null,"sessions":{},"key":null,"key_account":null}');
INSERT INTO "documents" VALUES('depot','backend','CP-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"last_boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"booted_at":null,"first_account":null,"caps_account":null,"sessions":{},"key":null,"key_account":null}');
INSERT INTO "documents" VALUES('depot','backend','DC-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"last_boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"booted_at":null,"first_account":null,"caps_account":null,"sessions":{},"key":null,"key_account":null}');
INSERT INTO "documents" VALUES('depot','backend','LL-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"last_boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"booted_at":null,"first_account":null,"caps_account":null,"sessions":{},"key":null,"key_account":null}');
INSERT INTO "documents" VALUES('depot','fatal-calls','CP-2','{"SetChargingProfile (Absolute TxDefaultProfile in A for the whole station)":[0,0.0],"SetChargingProfile (Absolute TxProfile in A for an EVSE)":[0,0.0]}');
INSERT INTO "documents" VALUES('depot','fatal-calls','DC-1','{"SetChargingProfile (Absolute TxDefaultProfile in W for the whole charger)":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and stackLevel":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and connectorId":[0,0.0],"ClearChargingProfile by chargingProfilePurpose":[0,0.0]}');
INSERT INTO "documents" VALUES('depot','fatal-calls','LL-1','{"SetChargingProfile (Absolute TxDefaultProfile in A for the whole charger)":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and stackLevel":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and connectorId":[0,0.0],"ClearChargingProfile by chargingProfilePurpose":[0,0.0]}');
INSERT INTO "documents" VALUES('depot','fatal-calls','CP-1','{"SetChargingProfile (Absolute TxDefaultProfile in A for the whole charger)":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and stackLevel":[0,0.0],"ClearChargingProfile by chargingProfilePurpose and connectorId":[0,0.0],"ClearChargingProfile by chargingProfilePurpose":[0,0.0],"SetChargingProfile (Absolute TxProfile in A for a connector)":[0,0.0]}');
INSERT INTO "documents" VALUES('depot','invitations','CP-1','[["TAPER",1772438420.0,1772438720.0,null]]');
INSERT INTO "documents" VALUES('depot','signals','','{"operator_a":30.0,"grid":[null,0.0],"dimmed_since":null,"distrusted":[],"solar_kw":[[],[]],"day_ahead":[[],[]],"peak":["",0.0],"building":[]}');
INSERT INTO "documents" VALUES('depot','tag','LOST','{"blocked":true,"priority":1.0,"driver":null,"expires":null,"parent":null,"chargers":null,"usual":null,"must_come":null,"token_type":null}');
INSERT INTO "documents" VALUES('depot','tag','TAG','{"blocked":false,"priority":2.0,"driver":"Driver 01","expires":2208988800.0,"parent":"FLEET","chargers":["CP-1","CP-2"],"usual":[{"departure":"17:00","target_kwh":20.0}],"must_come":true,"token_type":null}');
INSERT INTO "documents" VALUES('depot','tag-link','TAG','["HNPH_q-wJCy36n2mXVBLfA","Driver 01"]');
INSERT INTO "documents" VALUES('depot','link','CP-1/1','"GmJt2VHCEiRMmT30PGqsMQ"');
INSERT INTO "documents" VALUES('depot','adopted','CP-3','{"id":"CP-3","password_hash":"pbkdf2-sha256$20000$30dd39995cd8b1e2d962f5795b3d7ecb$053c665ae9d76a1b2d8b9255440572fa4154268feaf340dedb16262b46e769c5"}');
INSERT INTO "documents" VALUES('depot','timetable','TAG','[[1772611200.0,9.0,null]]');
INSERT INTO "documents" VALUES('depot','past','TAG','[[1767596400.0,1767621600.0,9.0,"",null,null,null,null]]');
INSERT INTO "documents" VALUES('depot','peak','2026-03',1.03040000000000055992e+01);
CREATE TABLE ended_logins (
	digest TEXT NOT NULL, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (digest)
);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT, 
	level TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "events" VALUES(1,'depot',1772438400.0,NULL,'warning','No reading from the meter: the chargers share blind_limit_a.');
INSERT INTO "events" VALUES(2,'depot',1772438400.0,NULL,'warning','No reading from the meter on workshop: the chargers share blind_limit_a.');
INSERT INTO "events" VALUES(3,'depot',1772438400.0,NULL,'info','This server now controls the site.');
INSERT INTO "events" VALUES(4,'depot',1772438400.0,'CP-2','info','Connected.');
INSERT INTO "events" VALUES(5,'depot',1772438400.0,'CP-1','info','Connected.');
INSERT INTO "events" VALUES(6,'depot',1772438400.0,'DC-1','info','Connected.');
INSERT INTO "events" VALUES(7,'depot',1772438400.0,'LL-1','info','Connected.');
INSERT INTO "events" VALUES(8,'depot',1772438400.0,'CP-2','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(9,'depot',1772438400.0,'CP-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(10,'depot',1772438400.0,'DC-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(11,'depot',1772438400.0,'LL-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(12,'depot',1772438420.0,'CP-1','info','Session 1 started on connector 1.');
INSERT INTO "events" VALUES(13,'depot',1772438680.0,'CP-1','info','Session 1 ended with 0.50 kWh.');
INSERT INTO "events" VALUES(14,'depot',1772438690.0,'CP-1','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(15,'depot',1772438690.0,'CP-2','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(16,'depot',1772438690.0,'DC-1','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(17,'depot',1772438690.0,'LL-1','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(18,'depot',1772438700.0,NULL,'warning','No reading from the meter: the chargers share blind_limit_a.');
INSERT INTO "events" VALUES(19,'depot',1772438700.0,NULL,'warning','No reading from the meter on workshop: the chargers share blind_limit_a.');
INSERT INTO "events" VALUES(20,'depot',1772438700.0,NULL,'info','This server now controls the site.');
INSERT INTO "events" VALUES(21,'depot',1772438700.0,'CP-2','info','It now speaks ocpp2.0.1, not ocpp1.6, and is set up afresh.');
INSERT INTO "events" VALUES(22,'depot',1772438700.0,'CP-2','info','Connected.');
INSERT INTO "events" VALUES(23,'depot',1772438700.0,'CP-1','info','Connected.');
INSERT INTO "events" VALUES(24,'depot',1772438700.0,'DC-1','info','Connected.');
INSERT INTO "events" VALUES(25,'depot',1772438700.0,'LL-1','info','Connected.');
INSERT INTO "events" VALUES(26,'depot',1772438720.0,'CP-2','info','Session 2 started on connector 1.');
INSERT INTO "events" VALUES(27,'depot',1772438725.0,NULL,'info','The operator''s limit is now 30.0 A.');
INSERT INTO "events" VALUES(28,'depot',1772438725.0,'CP-3','info','Adopted by the operator.');
INSERT INTO "events" VALUES(29,'depot',1772438725.0,NULL,'info','The chargers are dimmed to 40 kW.');
INSERT INTO "events" VALUES(30,'depot',1772438725.0,NULL,'info','The chargers are no longer dimmed.');
INSERT INTO "events" VALUES(31,'depot',1772439055.0,'CP-1','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(32,'depot',1772439055.0,'CP-2','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(33,'depot',1772439055.0,'DC-1','warning','Went offline. It keeps the current that it holds.');
INSERT INTO "events" VALUES(34,'depot',1772439055.0,'LL-1','warning','Went offline. It keeps the current that it holds.');
CREATE TABLE leases (
	site TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	token BIGINT NOT NULL, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (site)
);
INSERT INTO "leases" VALUES('depot','',2,10.0);
CREATE TABLE limits (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	session INTEGER, 
	limit_a DOUBLE NOT NULL, 
	purpose TEXT NOT NULL, 
	outcome TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "limits" VALUES(1,'depot',1772438400.0,'CP-2',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(2,'depot',1772438400.0,'DC-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(3,'depot',1772438400.0,'LL-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(4,'depot',1772438400.0,'CP-1',2,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(5,'depot',1772438400.0,'CP-2',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(6,'depot',1772438400.0,'DC-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(7,'depot',1772438400.0,'LL-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(8,'depot',1772438400.0,'CP-1',2,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(9,'depot',1772438420.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(10,'depot',1772438480.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(11,'depot',1772438540.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(12,'depot',1772438585.0,'CP-1',1,1,10.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(13,'depot',1772438645.0,'CP-1',1,1,10.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(14,'depot',1772438700.0,'CP-1',2,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(15,'depot',1772438700.0,'DC-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(16,'depot',1772438700.0,'LL-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(17,'depot',1772438700.0,'CP-2',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(18,'depot',1772438720.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(19,'depot',1772438780.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(20,'depot',1772438840.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(21,'depot',1772438900.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(22,'depot',1772438960.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(23,'depot',1772439020.0,'CP-2',1,2,16.0,'TxProfile','accepted');
CREATE TABLE messages (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	incoming BOOLEAN NOT NULL, 
	action TEXT NOT NULL, 
	frame TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "messages" VALUES(1,'depot',1772438400.0,'CP-2',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(2,'depot',1772438400.0,'CP-2',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(3,'depot',1772438400.0,'CP-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(4,'depot',1772438400.0,'CP-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(5,'depot',1772438400.0,'CP-2',0,'TriggerMessage','[2,"32066cb4-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(6,'depot',1772438400.0,'CP-1',0,'TriggerMessage','[2,"7d1b024e-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(7,'depot',1772438400.0,'DC-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(8,'depot',1772438400.0,'DC-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(9,'depot',1772438400.0,'DC-1',0,'TriggerMessage','[2,"984735ea-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(10,'depot',1772438400.0,'LL-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(11,'depot',1772438400.0,'LL-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(12,'depot',1772438400.0,'LL-1',0,'TriggerMessage','[2,"6dee4795-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(13,'depot',1772438400.0,'CP-2',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(14,'depot',1772438400.0,'CP-2',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(15,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(16,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(17,'depot',1772438400.0,'CP-2',1,'TriggerMessage','[3,"32066cb4-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(18,'depot',1772438400.0,'CP-1',1,'TriggerMessage','[3,"7d1b024e-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(19,'depot',1772438400.0,'DC-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(20,'depot',1772438400.0,'DC-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(21,'depot',1772438400.0,'DC-1',1,'TriggerMessage','[3,"984735ea-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(22,'depot',1772438400.0,'CP-2',0,'GetConfiguration','[2,"32066cb4-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(23,'depot',1772438400.0,'CP-1',0,'TriggerMessage','[2,"7d1b024e-1","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":2}]');
INSERT INTO "messages" VALUES(24,'depot',1772438400.0,'LL-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(25,'depot',1772438400.0,'LL-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(26,'depot',1772438400.0,'LL-1',1,'TriggerMessage','[3,"6dee4795-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(27,'depot',1772438400.0,'DC-1',0,'GetConfiguration','[2,"984735ea-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(28,'depot',1772438400.0,'LL-1',0,'GetConfiguration','[2,"6dee4795-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(29,'depot',1772438400.0,'CP-2',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(30,'depot',1772438400.0,'CP-2',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(31,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(32,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(33,'depot',1772438400.0,'DC-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(34,'depot',1772438400.0,'DC-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(35,'depot',1772438400.0,'CP-2',1,'GetConfiguration','[3,"32066cb4-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(36,'depot',1772438400.0,'CP-1',1,'TriggerMessage','[3,"7d1b024e-1",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(37,'depot',1772438400.0,'LL-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(38,'depot',1772438400.0,'LL-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(39,'depot',1772438400.0,'DC-1',1,'GetConfiguration','[3,"984735ea-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(40,'depot',1772438400.0,'CP-1',0,'GetConfiguration','[2,"7d1b024e-2","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(41,'depot',1772438400.0,'LL-1',1,'GetConfiguration','[3,"6dee4795-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(42,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"4","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(43,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"4",{}]');
INSERT INTO "messages" VALUES(44,'depot',1772438400.0,'CP-2',0,'SetChargingProfile','[2,"32066cb4-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(45,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"984735ea-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(46,'depot',1772438400.0,'CP-1',1,'GetConfiguration','[3,"7d1b024e-2",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"2"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"},{"key":"ConnectorSwitch3to1PhaseSupported","readonly":true,"value":"true"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(47,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"6dee4795-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(48,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"5","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(49,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"5",{}]');
INSERT INTO "messages" VALUES(50,'depot',1772438400.0,'CP-2',1,'SetChargingProfile','[3,"32066cb4-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(51,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"984735ea-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(52,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(53,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"6dee4795-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(54,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"984735ea-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(55,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-3","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(56,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"6dee4795-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(57,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(58,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"984735ea-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(59,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-4","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(60,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-3",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(61,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"6dee4795-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(62,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(63,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"984735ea-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(64,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-4",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(65,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"6dee4795-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(66,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(67,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"984735ea-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(68,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(69,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":0}]');
INSERT INTO "messages" VALUES(70,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"6dee4795-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(71,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"984735ea-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(72,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"6dee4795-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(73,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(74,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(75,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"984735ea-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(76,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(77,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(78,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"6dee4795-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(79,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"984735ea-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(80,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"6dee4795-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(81,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(82,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(83,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"984735ea-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(84,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-7","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(85,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(86,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"6dee4795-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(87,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"984735ea-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(88,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"6dee4795-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(89,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(90,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(91,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"984735ea-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(92,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-8","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":2}]');
INSERT INTO "messages" VALUES(93,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"32066cb4-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(94,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"6dee4795-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(95,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"984735ea-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(96,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"6dee4795-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(97,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(98,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"32066cb4-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(99,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"984735ea-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(100,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-9","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(101,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"6dee4795-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(102,'depot',1772438400.0,'CP-2',0,'SetChargingProfile','[2,"32066cb4-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(103,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"984735ea-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(104,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-9",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(105,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"6dee4795-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(106,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"7d1b024e-10","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(107,'depot',1772438400.0,'CP-2',1,'SetChargingProfile','[3,"32066cb4-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(108,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"984735ea-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(109,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"6dee4795-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(110,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"984735ea-10","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(111,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"7d1b024e-10",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(112,'depot',1772438400.0,'CP-2',0,'GetCompositeSchedule','[2,"32066cb4-10","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(113,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"6dee4795-10","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(114,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"984735ea-10",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(115,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-11","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(116,'depot',1772438400.0,'CP-2',1,'GetCompositeSchedule','[3,"32066cb4-10",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(117,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"6dee4795-10",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(118,'depot',1772438400.0,'DC-1',0,'GetCompositeSchedule','[2,"984735ea-11","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"W"}]');
INSERT INTO "messages" VALUES(119,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(120,'depot',1772438400.0,'CP-2',0,'ChangeConfiguration','[2,"32066cb4-11","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(121,'depot',1772438400.0,'LL-1',0,'ChangeConfiguration','[2,"6dee4795-11","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(122,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-12","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(123,'depot',1772438400.0,'DC-1',1,'GetCompositeSchedule','[3,"984735ea-11",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(124,'depot',1772438400.0,'CP-2',1,'ChangeConfiguration','[3,"32066cb4-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(125,'depot',1772438400.0,'LL-1',1,'ChangeConfiguration','[3,"6dee4795-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(126,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(127,'depot',1772438400.0,'CP-2',0,'ChangeConfiguration','[2,"32066cb4-12","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import"}]');
INSERT INTO "messages" VALUES(128,'depot',1772438400.0,'LL-1',0,'ChangeConfiguration','[2,"6dee4795-12","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,Voltage"}]');
INSERT INTO "messages" VALUES(129,'depot',1772438400.0,'DC-1',0,'ChangeConfiguration','[2,"984735ea-12","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(130,'depot',1772438400.0,'CP-1',0,'GetCompositeSchedule','[2,"7d1b024e-13","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(131,'depot',1772438400.0,'CP-2',1,'ChangeConfiguration','[3,"32066cb4-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(132,'depot',1772438400.0,'LL-1',1,'ChangeConfiguration','[3,"6dee4795-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(133,'depot',1772438400.0,'DC-1',1,'ChangeConfiguration','[3,"984735ea-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(134,'depot',1772438400.0,'DC-1',0,'ChangeConfiguration','[2,"984735ea-13","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,SoC,Voltage"}]');
INSERT INTO "messages" VALUES(135,'depot',1772438400.0,'CP-1',1,'GetCompositeSchedule','[3,"7d1b024e-13",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(136,'depot',1772438400.0,'DC-1',1,'ChangeConfiguration','[3,"984735ea-13",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(137,'depot',1772438400.0,'CP-1',0,'GetCompositeSchedule','[2,"7d1b024e-14","GetCompositeSchedule",{"connectorId":2,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(138,'depot',1772438400.0,'CP-1',1,'GetCompositeSchedule','[3,"7d1b024e-14",{"status":"Accepted","connectorId":2,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(139,'depot',1772438400.0,'CP-1',0,'ChangeConfiguration','[2,"7d1b024e-15","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(140,'depot',1772438400.0,'CP-1',1,'ChangeConfiguration','[3,"7d1b024e-15",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(141,'depot',1772438400.0,'CP-1',0,'ChangeConfiguration','[2,"7d1b024e-16","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,Voltage"}]');
INSERT INTO "messages" VALUES(142,'depot',1772438400.0,'CP-1',1,'ChangeConfiguration','[3,"7d1b024e-16",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(143,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"6","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(144,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"6",{}]');
INSERT INTO "messages" VALUES(145,'depot',1772438420.0,'CP-1',0,'RemoteStartTransaction','[2,"7d1b024e-17","RemoteStartTransaction",{"connectorId":1,"idTag":"taper"}]');
INSERT INTO "messages" VALUES(146,'depot',1772438420.0,'CP-1',1,'Authorize','[2,"7","Authorize",{"idTag":"TAG"}]');
INSERT INTO "messages" VALUES(147,'depot',1772438420.0,'CP-1',1,'RemoteStartTransaction','[3,"7d1b024e-17",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(148,'depot',1772438420.0,'CP-1',0,'Authorize','[3,"7",{"idTagInfo":{"status":"Accepted"}}]');
INSERT INTO "messages" VALUES(149,'depot',1772438420.0,'CP-1',1,'StartTransaction','[2,"8","StartTransaction",{"connectorId":1,"idTag":"taper","meterStart":1000000,"timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(150,'depot',1772438420.0,'CP-1',0,'StartTransaction','[3,"8",{"transactionId":1,"idTagInfo":{"status":"Accepted"}}]');
INSERT INTO "messages" VALUES(151,'depot',1772438420.0,'CP-1',0,'TriggerMessage','[2,"7d1b024e-18","TriggerMessage",{"requestedMessage":"MeterValues","connectorId":1}]');
INSERT INTO "messages" VALUES(152,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"9","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(153,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"9",{}]');
INSERT INTO "messages" VALUES(154,'depot',1772438420.0,'CP-1',1,'TriggerMessage','[3,"7d1b024e-18",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(155,'depot',1772438420.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-20","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:00:15Z","duration":125},"validTo":"2026-03-02T08:02:20Z","transactionId":1}}]');
INSERT INTO "messages" VALUES(156,'depot',1772438420.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-20",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(157,'depot',1772438420.0,'CP-1',0,'GetCompositeSchedule','[2,"7d1b024e-19","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(158,'depot',1772438420.0,'CP-1',1,'GetCompositeSchedule','[3,"7d1b024e-19",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:20.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0}]}}]');
INSERT INTO "messages" VALUES(159,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"11","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(160,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"11",{}]');
INSERT INTO "messages" VALUES(161,'depot',1772438480.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-21","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:01:15Z","duration":125},"validTo":"2026-03-02T08:03:20Z","transactionId":1}}]');
INSERT INTO "messages" VALUES(162,'depot',1772438480.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-21",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(163,'depot',1772438540.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-22","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:02:15Z","duration":125},"validTo":"2026-03-02T08:04:20Z","transactionId":1}}]');
INSERT INTO "messages" VALUES(164,'depot',1772438540.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-22",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(165,'depot',1772438585.0,'CP-1',1,'StatusNotification','[2,"18","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"SuspendedEV","timestamp":"2026-03-02T08:03:05.000Z"}]');
INSERT INTO "messages" VALUES(166,'depot',1772438585.0,'CP-1',0,'StatusNotification','[3,"18",{}]');
INSERT INTO "messages" VALUES(167,'depot',1772438585.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-23","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":10.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:03:00Z","duration":125},"validTo":"2026-03-02T08:05:05Z","transactionId":1}}]');
INSERT INTO "messages" VALUES(168,'depot',1772438585.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-23",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(169,'depot',1772438645.0,'CP-1',0,'SetChargingProfile','[2,"7d1b024e-24","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":10.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:04:00Z","duration":125},"validTo":"2026-03-02T08:06:05Z","transactionId":1}}]');
INSERT INTO "messages" VALUES(170,'depot',1772438645.0,'CP-1',1,'SetChargingProfile','[3,"7d1b024e-24",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(171,'depot',1772438680.0,'CP-1',1,'StopTransaction','[2,"22","StopTransaction",{"transactionId":1,"meterStop":1000500,"timestamp":"2026-03-02T08:04:40.000Z","reason":"EVDisconnected"}]');
INSERT INTO "messages" VALUES(172,'depot',1772438680.0,'CP-1',0,'GetCompositeSchedule','[2,"7d1b024e-25","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(173,'depot',1772438680.0,'CP-1',1,'GetCompositeSchedule','[3,"7d1b024e-25",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:04:40.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(174,'depot',1772438680.0,'CP-1',0,'StopTransaction','[3,"22",{}]');
INSERT INTO "messages" VALUES(175,'depot',1772438680.0,'CP-1',1,'StatusNotification','[2,"23","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Finishing","timestamp":"2026-03-02T08:04:40.000Z"}]');
INSERT INTO "messages" VALUES(176,'depot',1772438680.0,'CP-1',0,'StatusNotification','[3,"23",{}]');
INSERT INTO "messages" VALUES(177,'depot',1772438680.0,'CP-1',1,'StatusNotification','[2,"24","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:04:40.000Z"}]');
INSERT INTO "messages" VALUES(178,'depot',1772438680.0,'CP-1',0,'StatusNotification','[3,"24",{}]');
INSERT INTO "messages" VALUES(179,'depot',1772438700.0,'CP-2',1,'BootNotification','[2,"1","BootNotification",{"reason":"PowerUp","chargingStation":{"vendorName":"Taper simulator","model":"CP-CV"}}]');
INSERT INTO "messages" VALUES(180,'depot',1772438700.0,'CP-2',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:05:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(181,'depot',1772438700.0,'CP-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(182,'depot',1772438700.0,'CP-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:05:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(183,'depot',1772438700.0,'CP-2',0,'TriggerMessage','[2,"8c25fb4c-0","TriggerMessage",{"requestedMessage":"StatusNotification","evse":{"id":1,"connectorId":1}}]');
INSERT INTO "messages" VALUES(184,'depot',1772438700.0,'CP-1',0,'TriggerMessage','[2,"9ff13b39-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(185,'depot',1772438700.0,'DC-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(186,'depot',1772438700.0,'DC-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:05:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(187,'depot',1772438700.0,'DC-1',0,'TriggerMessage','[2,"e9ed7b98-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(188,'depot',1772438700.0,'LL-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(189,'depot',1772438700.0,'LL-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:05:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(190,'depot',1772438700.0,'LL-1',0,'TriggerMessage','[2,"9e309e96-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(191,'depot',1772438700.0,'CP-2',1,'StatusNotification','[2,"2","StatusNotification",{"timestamp":"2026-03-02T08:05:00.000Z","connectorStatus":"Available","evseId":1,"connectorId":1}]');
INSERT INTO "messages" VALUES(192,'depot',1772438700.0,'CP-2',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(193,'depot',1772438700.0,'CP-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(194,'depot',1772438700.0,'CP-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(195,'depot',1772438700.0,'CP-2',1,'TriggerMessage','[3,"8c25fb4c-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(196,'depot',1772438700.0,'CP-1',1,'TriggerMessage','[3,"9ff13b39-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(197,'depot',1772438700.0,'DC-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(198,'depot',1772438700.0,'DC-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(199,'depot',1772438700.0,'DC-1',1,'TriggerMessage','[3,"e9ed7b98-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(200,'depot',1772438700.0,'CP-2',0,'GetVariables','[2,"8c25fb4c-1","GetVariables",{"getVariableData":[{"component":{"name":"DeviceDataCtrlr"},"variable":{"name":"ItemsPerMessage","instance":"GetVariables"}}]}]');
INSERT INTO "messages" VALUES(201,'depot',1772438700.0,'CP-1',0,'SetChargingProfile','[2,"9ff13b39-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(202,'depot',1772438700.0,'LL-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(203,'depot',1772438700.0,'LL-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(204,'depot',1772438700.0,'LL-1',1,'TriggerMessage','[3,"9e309e96-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(205,'depot',1772438700.0,'DC-1',0,'SetChargingProfile','[2,"e9ed7b98-1","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(206,'depot',1772438700.0,'LL-1',0,'SetChargingProfile','[2,"9e309e96-1","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(207,'depot',1772438700.0,'CP-2',1,'StatusNotification','[2,"3","StatusNotification",{"timestamp":"2026-03-02T08:05:00.000Z","connectorStatus":"Available","evseId":1,"connectorId":1}]');
INSERT INTO "messages" VALUES(208,'depot',1772438700.0,'CP-2',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(209,'depot',1772438700.0,'CP-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(210,'depot',1772438700.0,'CP-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(211,'depot',1772438700.0,'DC-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(212,'depot',1772438700.0,'DC-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(213,'depot',1772438700.0,'CP-2',1,'GetVariables','[3,"8c25fb4c-1",{"getVariableResult":[{"component":{"name":"DeviceDataCtrlr"},"variable":{"name":"ItemsPerMessage","instance":"GetVariables"},"attributeStatus":"Accepted","attributeValue":"5"}]}]');
INSERT INTO "messages" VALUES(214,'depot',1772438700.0,'CP-1',1,'SetChargingProfile','[3,"9ff13b39-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(215,'depot',1772438700.0,'LL-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(216,'depot',1772438700.0,'LL-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(217,'depot',1772438700.0,'DC-1',1,'SetChargingProfile','[3,"e9ed7b98-1",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(218,'depot',1772438700.0,'CP-2',0,'GetVariables','[2,"8c25fb4c-2","GetVariables",{"getVariableData":[{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"Enabled"}},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"RateUnit"}},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"ProfileStackLevel"}},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"Phases3to1"}},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"ACPhaseSwitchingSupported"}}]}]');
INSERT INTO "messages" VALUES(219,'depot',1772438700.0,'CP-1',0,'SetChargingProfile','[2,"9ff13b39-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(220,'depot',1772438700.0,'LL-1',1,'SetChargingProfile','[3,"9e309e96-1",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(221,'depot',1772438700.0,'DC-1',0,'SetChargingProfile','[2,"e9ed7b98-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(222,'depot',1772438700.0,'CP-1',1,'StatusNotification','[2,"4","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(223,'depot',1772438700.0,'CP-1',0,'StatusNotification','[3,"4",{}]');
INSERT INTO "messages" VALUES(224,'depot',1772438700.0,'LL-1',0,'SetChargingProfile','[2,"9e309e96-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(225,'depot',1772438700.0,'CP-2',1,'GetVariables','[3,"8c25fb4c-2",{"getVariableResult":[{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"Enabled"},"attributeStatus":"Accepted","attributeValue":"true"},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"RateUnit"},"attributeStatus":"Accepted","attributeValue":"A,W"},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"ProfileStackLevel"},"attributeStatus":"Accepted","attributeValue":"3"},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"Phases3to1"},"attributeStatus":"UnknownVariable"},{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"ACPhaseSwitchingSupported"},"attributeStatus":"UnknownVariable"}]}]');
INSERT INTO "messages" VALUES(226,'depot',1772438700.0,'CP-1',1,'SetChargingProfile','[3,"9ff13b39-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(227,'depot',1772438700.0,'DC-1',1,'SetChargingProfile','[3,"e9ed7b98-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(228,'depot',1772438700.0,'CP-2',0,'GetVariables','[2,"8c25fb4c-3","GetVariables",{"getVariableData":[{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"IgnoredProfilePurposesOffline"}},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"Enabled"}},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedMeasurands"}},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedInterval"}},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxStartedMeasurands"}}]}]');
INSERT INTO "messages" VALUES(229,'depot',1772438700.0,'CP-1',0,'TriggerMessage','[2,"9ff13b39-1","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":2}]');
INSERT INTO "messages" VALUES(230,'depot',1772438700.0,'LL-1',1,'SetChargingProfile','[3,"9e309e96-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(231,'depot',1772438700.0,'DC-1',0,'GetConfiguration','[2,"e9ed7b98-3","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(232,'depot',1772438700.0,'CP-2',1,'GetVariables','[3,"8c25fb4c-3",{"getVariableResult":[{"component":{"name":"SmartChargingCtrlr"},"variable":{"name":"IgnoredProfilePurposesOffline"},"attributeStatus":"UnknownVariable"},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"Enabled"},"attributeStatus":"UnknownVariable"},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedMeasurands"},"attributeStatus":"Accepted","attributeValue":"Energy.Active.Import.Register"},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedInterval"},"attributeStatus":"Accepted","attributeValue":"60"},{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxStartedMeasurands"},"attributeStatus":"Accepted","attributeValue":"Energy.Active.Import.Register"}]}]');
INSERT INTO "messages" VALUES(233,'depot',1772438700.0,'CP-1',1,'TriggerMessage','[3,"9ff13b39-1",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(234,'depot',1772438700.0,'LL-1',0,'GetConfiguration','[2,"9e309e96-3","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(235,'depot',1772438700.0,'CP-2',0,'GetVariables','[2,"8c25fb4c-4","GetVariables",{"getVariableData":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxEndedMeasurands"}},{"component":{"name":"TxCtrlr"},"variable":{"name":"TxStartPoint"}},{"component":{"name":"TxCtrlr"},"variable":{"name":"TxStopPoint"}}]}]');
INSERT INTO "messages" VALUES(236,'depot',1772438700.0,'CP-1',0,'GetConfiguration','[2,"9ff13b39-4","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(237,'depot',1772438700.0,'CP-1',1,'StatusNotification','[2,"5","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:05:00.000Z"}]');
INSERT INTO "messages" VALUES(238,'depot',1772438700.0,'CP-1',0,'StatusNotification','[3,"5",{}]');
INSERT INTO "messages" VALUES(239,'depot',1772438700.0,'DC-1',1,'GetConfiguration','[3,"e9ed7b98-3",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(240,'depot',1772438700.0,'LL-1',1,'GetConfiguration','[3,"9e309e96-3",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(241,'depot',1772438700.0,'CP-2',1,'GetVariables','[3,"8c25fb4c-4",{"getVariableResult":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxEndedMeasurands"},"attributeStatus":"Accepted","attributeValue":"Energy.Active.Import.Register"},{"component":{"name":"TxCtrlr"},"variable":{"name":"TxStartPoint"},"attributeStatus":"Accepted","attributeValue":"PowerPathClosed"},{"component":{"name":"TxCtrlr"},"variable":{"name":"TxStopPoint"},"attributeStatus":"Accepted","attributeValue":"EVConnected,Authorized"}]}]');
INSERT INTO "messages" VALUES(242,'depot',1772438700.0,'CP-1',1,'GetConfiguration','[3,"9ff13b39-4",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"2"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"},{"key":"ConnectorSwitch3to1PhaseSupported","readonly":true,"value":"true"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(243,'depot',1772438700.0,'DC-1',0,'GetCompositeSchedule','[2,"e9ed7b98-4","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"W"}]');
INSERT INTO "messages" VALUES(244,'depot',1772438700.0,'LL-1',0,'ChangeConfiguration','[2,"9e309e96-4","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(245,'depot',1772438700.0,'CP-1',0,'GetCompositeSchedule','[2,"9ff13b39-5","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(246,'depot',1772438700.0,'CP-2',0,'GetChargingProfiles','[2,"8c25fb4c-5","GetChargingProfiles",{"requestId":1000001,"chargingProfile":{}}]');
INSERT INTO "messages" VALUES(247,'depot',1772438700.0,'DC-1',1,'GetCompositeSchedule','[3,"e9ed7b98-4",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:05:00.000Z","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(248,'depot',1772438700.0,'LL-1',1,'ChangeConfiguration','[3,"9e309e96-4",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(249,'depot',1772438700.0,'CP-1',1,'GetCompositeSchedule','[3,"9ff13b39-5",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:05:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(250,'depot',1772438700.0,'CP-2',1,'GetChargingProfiles','[3,"8c25fb4c-5",{"status":"NoProfiles"}]');
INSERT INTO "messages" VALUES(251,'depot',1772438700.0,'LL-1',0,'ChangeConfiguration','[2,"9e309e96-5","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,Voltage"}]');
INSERT INTO "messages" VALUES(252,'depot',1772438700.0,'DC-1',0,'ChangeConfiguration','[2,"e9ed7b98-5","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(253,'depot',1772438700.0,'CP-1',0,'GetCompositeSchedule','[2,"9ff13b39-6","GetCompositeSchedule",{"connectorId":2,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(254,'depot',1772438700.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-6","SetChargingProfile",{"evseId":0,"chargingProfile":{"id":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":100,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}]}}]');
INSERT INTO "messages" VALUES(255,'depot',1772438700.0,'LL-1',1,'ChangeConfiguration','[3,"9e309e96-5",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(256,'depot',1772438700.0,'DC-1',1,'ChangeConfiguration','[3,"e9ed7b98-5",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(257,'depot',1772438700.0,'DC-1',0,'ChangeConfiguration','[2,"e9ed7b98-6","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,SoC,Voltage"}]');
INSERT INTO "messages" VALUES(258,'depot',1772438700.0,'CP-1',1,'GetCompositeSchedule','[3,"9ff13b39-6",{"status":"Accepted","connectorId":2,"scheduleStart":"2026-03-02T08:05:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(259,'depot',1772438700.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-6",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(260,'depot',1772438700.0,'DC-1',1,'ChangeConfiguration','[3,"e9ed7b98-6",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(261,'depot',1772438700.0,'CP-1',0,'ChangeConfiguration','[2,"9ff13b39-7","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(262,'depot',1772438700.0,'CP-2',0,'GetChargingProfiles','[2,"8c25fb4c-7","GetChargingProfiles",{"requestId":1000002,"chargingProfile":{}}]');
INSERT INTO "messages" VALUES(263,'depot',1772438700.0,'CP-1',1,'ChangeConfiguration','[3,"9ff13b39-7",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(264,'depot',1772438700.0,'CP-2',1,'GetChargingProfiles','[3,"8c25fb4c-7",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(265,'depot',1772438700.0,'CP-1',0,'ChangeConfiguration','[2,"9ff13b39-8","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,Voltage"}]');
INSERT INTO "messages" VALUES(266,'depot',1772438700.0,'CP-2',1,'ReportChargingProfiles','[2,"4","ReportChargingProfiles",{"requestId":1000002,"chargingLimitSource":"CSO","evseId":0,"chargingProfile":[{"id":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":100,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}]}],"tbc":false}]');
INSERT INTO "messages" VALUES(267,'depot',1772438700.0,'CP-2',0,'ReportChargingProfiles','[3,"4",{}]');
INSERT INTO "messages" VALUES(268,'depot',1772438700.0,'CP-2',0,'SetVariables','[2,"8c25fb4c-8","SetVariables",{"setVariableData":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedInterval"},"attributeValue":"30"}]}]');
INSERT INTO "messages" VALUES(269,'depot',1772438700.0,'CP-1',1,'ChangeConfiguration','[3,"9ff13b39-8",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(270,'depot',1772438700.0,'CP-2',1,'SetVariables','[3,"8c25fb4c-8",{"setVariableResult":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedInterval"},"attributeStatus":"Accepted"}]}]');
INSERT INTO "messages" VALUES(271,'depot',1772438700.0,'CP-2',0,'SetVariables','[2,"8c25fb4c-9","SetVariables",{"setVariableData":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedMeasurands"},"attributeValue":"Energy.Active.Import.Register,Power.Active.Import,Current.Import"}]}]');
INSERT INTO "messages" VALUES(272,'depot',1772438700.0,'CP-2',1,'SetVariables','[3,"8c25fb4c-9",{"setVariableResult":[{"component":{"name":"SampledDataCtrlr"},"variable":{"name":"TxUpdatedMeasurands"},"attributeStatus":"Accepted"}]}]');
INSERT INTO "messages" VALUES(273,'depot',1772438700.0,'CP-2',0,'GetCompositeSchedule','[2,"8c25fb4c-10","GetCompositeSchedule",{"evseId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(274,'depot',1772438700.0,'CP-2',1,'GetCompositeSchedule','[3,"8c25fb4c-10",{"status":"Accepted","schedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}],"scheduleStart":"2026-03-02T08:05:00.000Z","duration":3600,"evseId":1}}]');
INSERT INTO "messages" VALUES(275,'depot',1772438720.0,'CP-2',1,'StatusNotification','[2,"5","StatusNotification",{"timestamp":"2026-03-02T08:05:20.000Z","connectorStatus":"Occupied","evseId":1,"connectorId":1}]');
INSERT INTO "messages" VALUES(276,'depot',1772438720.0,'CP-2',0,'StatusNotification','[3,"5",{}]');
INSERT INTO "messages" VALUES(277,'depot',1772438720.0,'CP-2',1,'Authorize','[2,"6","Authorize",{"idToken":{"idToken":"TAG","type":"ISO14443"}}]');
INSERT INTO "messages" VALUES(278,'depot',1772438720.0,'CP-2',0,'Authorize','[3,"6",{"idTokenInfo":{"status":"Accepted"}}]');
INSERT INTO "messages" VALUES(279,'depot',1772438720.0,'CP-2',1,'TransactionEvent','[2,"7","TransactionEvent",{"eventType":"Started","timestamp":"2026-03-02T08:05:20.000Z","triggerReason":"Authorized","seqNo":0,"offline":false,"transactionInfo":{"transactionId":"tx-1"},"idToken":{"idToken":"TAG","type":"ISO14443"},"evse":{"id":1,"connectorId":1},"meterValue":[{"timestamp":"2026-03-02T08:05:20.000Z","sampledValue":[{"value":1000000.0,"context":"Transaction.Begin","unitOfMeasure":{"unit":"Wh"}}]}]}]');
INSERT INTO "messages" VALUES(280,'depot',1772438720.0,'CP-2',0,'TriggerMessage','[2,"8c25fb4c-11","TriggerMessage",{"requestedMessage":"TransactionEvent","evse":{"id":1}}]');
INSERT INTO "messages" VALUES(281,'depot',1772438720.0,'CP-2',0,'TransactionEvent','[3,"7",{"idTokenInfo":{"status":"Accepted"}}]');
INSERT INTO "messages" VALUES(282,'depot',1772438720.0,'CP-2',1,'TriggerMessage','[3,"8c25fb4c-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(283,'depot',1772438720.0,'CP-2',0,'GetCompositeSchedule','[2,"8c25fb4c-12","GetCompositeSchedule",{"evseId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(284,'depot',1772438720.0,'CP-2',1,'TransactionEvent','[2,"8","TransactionEvent",{"eventType":"Updated","timestamp":"2026-03-02T08:05:20.000Z","triggerReason":"ChargingStateChanged","seqNo":1,"offline":false,"transactionInfo":{"transactionId":"tx-1","chargingState":"SuspendedEVSE"}}]');
INSERT INTO "messages" VALUES(285,'depot',1772438720.0,'CP-2',1,'GetCompositeSchedule','[3,"8c25fb4c-12",{"status":"Accepted","schedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}],"scheduleStart":"2026-03-02T08:05:20.000Z","duration":3600,"evseId":1}}]');
INSERT INTO "messages" VALUES(286,'depot',1772438720.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-13","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:05:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:07:20Z"}}]');
INSERT INTO "messages" VALUES(287,'depot',1772438720.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-13",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(288,'depot',1772438720.0,'CP-2',0,'TransactionEvent','[3,"8",{}]');
INSERT INTO "messages" VALUES(289,'depot',1772438720.0,'CP-2',1,'TransactionEvent','[2,"9","TransactionEvent",{"eventType":"Updated","timestamp":"2026-03-02T08:05:20.000Z","triggerReason":"Trigger","seqNo":2,"offline":false,"transactionInfo":{"transactionId":"tx-1","chargingState":"SuspendedEVSE"},"meterValue":[{"timestamp":"2026-03-02T08:05:20.000Z","sampledValue":[{"value":1000000.0,"measurand":"Energy.Active.Import.Register","unitOfMeasure":{"unit":"Wh"}},{"value":0.0,"measurand":"Power.Active.Import","unitOfMeasure":{"unit":"W"}},{"value":0.0,"measurand":"Current.Import","phase":"L1","unitOfMeasure":{"unit":"A"}},{"value":0.0,"measurand":"Current.Import","phase":"L2","unitOfMeasure":{"unit":"A"}},{"value":0.0,"measurand":"Current.Import","phase":"L3","unitOfMeasure":{"unit":"A"}}]}]}]');
INSERT INTO "messages" VALUES(290,'depot',1772438720.0,'CP-2',0,'TransactionEvent','[3,"9",{}]');
INSERT INTO "messages" VALUES(291,'depot',1772438720.0,'CP-2',1,'TransactionEvent','[2,"10","TransactionEvent",{"eventType":"Updated","timestamp":"2026-03-02T08:05:20.000Z","triggerReason":"ChargingStateChanged","seqNo":3,"offline":false,"transactionInfo":{"transactionId":"tx-1","chargingState":"Charging"}}]');
INSERT INTO "messages" VALUES(292,'depot',1772438720.0,'CP-2',0,'TransactionEvent','[3,"10",{}]');
INSERT INTO "messages" VALUES(293,'depot',1772438780.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-14","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:06:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:08:20Z"}}]');
INSERT INTO "messages" VALUES(294,'depot',1772438780.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-14",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(295,'depot',1772438840.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-15","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:07:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:09:20Z"}}]');
INSERT INTO "messages" VALUES(296,'depot',1772438840.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-15",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(297,'depot',1772438900.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-16","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:08:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:10:20Z"}}]');
INSERT INTO "messages" VALUES(298,'depot',1772438900.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-16",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(299,'depot',1772438960.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-17","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:09:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:11:20Z"}}]');
INSERT INTO "messages" VALUES(300,'depot',1772438960.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-17",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(301,'depot',1772439020.0,'CP-2',0,'SetChargingProfile','[2,"8c25fb4c-18","SetChargingProfile",{"evseId":1,"chargingProfile":{"id":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":[{"id":201,"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:10:15Z","duration":125}],"transactionId":"tx-1","validTo":"2026-03-02T08:12:20Z"}}]');
INSERT INTO "messages" VALUES(302,'depot',1772439020.0,'CP-2',1,'SetChargingProfile','[3,"8c25fb4c-18",{"status":"Accepted"}]');
CREATE TABLE outbox (
	site TEXT NOT NULL, 
	charger TEXT NOT NULL, 
	serial BIGINT NOT NULL, 
	time DOUBLE NOT NULL, 
	action TEXT NOT NULL, 
	payload TEXT, 
	session INTEGER, 
	digest BIGINT, 
	refusal TEXT, 
	PRIMARY KEY (site, charger, serial)
);
INSERT INTO "outbox" VALUES('depot','CP-2',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','DC-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','LL-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',2,1772438400.0,'StatusNotification','{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','DC-1',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','LL-1',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',3,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',4,1772438400.0,'StatusNotification','{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',5,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',6,1772438420.0,'StartTransaction','{"connectorId":1,"idTag":"taper","meterStart":1000000,"timestamp":"2026-03-02T08:00:20.000Z"}',1,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',7,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',8,1772438420.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:00:20.000Z","sampledValue":[{"value":"1000000.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,9192873227529347568,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',9,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',10,1772438430.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:00:30.000Z","sampledValue":[{"value":"1000031.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,3762570202312525576,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',11,1772438460.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:01:00.000Z","sampledValue":[{"value":"1000123.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,717933656278010239,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',12,1772438490.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:01:30.000Z","sampledValue":[{"value":"1000215.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,-4399308761375345947,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',13,1772438520.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:02:00.000Z","sampledValue":[{"value":"1000307.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,-392534671757089574,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',14,1772438550.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:02:30.000Z","sampledValue":[{"value":"1000399.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,6602840612187557401,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',15,1772438580.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:03:00.000Z","sampledValue":[{"value":"1000491.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,-7365512144427156834,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',16,1772438585.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"SuspendedEV","timestamp":"2026-03-02T08:03:05.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',17,1772438610.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:03:30.000Z","sampledValue":[{"value":"1000500.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,4094840221202795203,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',18,1772438640.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:04:00.000Z","sampledValue":[{"value":"1000500.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,5764493476857351933,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',19,1772438670.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:04:30.000Z","sampledValue":[{"value":"1000500.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L1"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L2"},{"value":"230.000","measurand":"Voltage","unit":"V","location":"Inlet","phase":"L3"}]}],"transactionId":1}',1,-4477061172338461789,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',20,1772438680.0,'StopTransaction','{"transactionId":1,"meterStop":1000500,"timestamp":"2026-03-02T08:04:40.000Z","reason":"EVDisconnected"}',1,3802968744561502129,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',21,1772438680.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Finishing","timestamp":"2026-03-02T08:04:40.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',22,1772438680.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:04:40.000Z"}',NULL,NULL,NULL);
CREATE TABLE readings (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	session INTEGER, 
	charger_time DOUBLE, 
	energy_wh DOUBLE, 
	power_w DOUBLE, 
	l1_a DOUBLE, 
	l2_a DOUBLE, 
	l3_a DOUBLE, 
	soc DOUBLE, 
	unread TEXT, 
	digest BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "readings" VALUES(1,'depot',1772438420.0,'CP-1',1,1,1772438420.0,1000000.0,0.0,0.0,0.0,0.0,NULL,NULL,-7025070434534554979);
INSERT INTO "readings" VALUES(2,'depot',1772438430.0,'CP-1',1,1,1772438430.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,-9091548305162268495);
INSERT INTO "readings" VALUES(3,'depot',1772438460.0,'CP-1',1,1,1772438460.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,-873232480089384851);
INSERT INTO "readings" VALUES(4,'depot',1772438490.0,'CP-1',1,1,1772438490.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,7320315284387235951);
INSERT INTO "readings" VALUES(5,'depot',1772438520.0,'CP-1',1,1,1772438520.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,-9098221218479332116);
INSERT INTO "readings" VALUES(6,'depot',1772438550.0,'CP-1',1,1,1772438550.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,8511166103649749620);
INSERT INTO "readings" VALUES(7,'depot',1772438580.0,'CP-1',1,1,1772438580.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,1913185236394705632);
INSERT INTO "readings" VALUES(8,'depot',1772438610.0,'CP-1',1,1,1772438610.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,3131848192333962487);
INSERT INTO "readings" VALUES(9,'depot',1772438640.0,'CP-1',1,1,1772438640.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,-4904447688512790261);
INSERT INTO "readings" VALUES(10,'depot',1772438670.0,'CP-1',1,1,1772438670.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,-6195598269694078162);
INSERT INTO "readings" VALUES(11,'depot',1772438720.0,'CP-2',1,2,1772438720.0,1000000.0,NULL,NULL,NULL,NULL,NULL,NULL,-8617057332407495738);
INSERT INTO "readings" VALUES(12,'depot',1772438720.0,'CP-2',1,2,1772438720.0,1000000.0,0.0,0.0,0.0,0.0,NULL,NULL,-3704899344225484815);
INSERT INTO "readings" VALUES(13,'depot',1772438730.0,'CP-2',1,2,1772438730.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,8658308788936399677);
INSERT INTO "readings" VALUES(14,'depot',1772438760.0,'CP-2',1,2,1772438760.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,2096865769228188858);
INSERT INTO "readings" VALUES(15,'depot',1772438790.0,'CP-2',1,2,1772438790.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,-8975374704708906104);
INSERT INTO "readings" VALUES(16,'depot',1772438820.0,'CP-2',1,2,1772438820.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,1962481222507141097);
INSERT INTO "readings" VALUES(17,'depot',1772438850.0,'CP-2',1,2,1772438850.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,9164875795620583736);
INSERT INTO "readings" VALUES(18,'depot',1772438880.0,'CP-2',1,2,1772438880.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,-6587221335828887353);
INSERT INTO "readings" VALUES(19,'depot',1772438910.0,'CP-2',1,2,1772438910.0,1000583.0,11040.0,16.0,16.0,16.0,NULL,NULL,-6295500884744605736);
INSERT INTO "readings" VALUES(20,'depot',1772438940.0,'CP-2',1,2,1772438940.0,1000675.0,11040.0,16.0,16.0,16.0,NULL,NULL,818746529597568503);
INSERT INTO "readings" VALUES(21,'depot',1772438970.0,'CP-2',1,2,1772438970.0,1000767.0,11040.0,16.0,16.0,16.0,NULL,NULL,-7592317789340092604);
INSERT INTO "readings" VALUES(22,'depot',1772439000.0,'CP-2',1,2,1772439000.0,1000859.0,11040.0,16.0,16.0,16.0,NULL,NULL,1538381514514233594);
INSERT INTO "readings" VALUES(23,'depot',1772439030.0,'CP-2',1,2,1772439030.0,1000951.0,11040.0,16.0,16.0,16.0,NULL,NULL,3560248647120623122);
CREATE TABLE samples (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	data JSON NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "samples" VALUES(1,'depot',1772438700.0,'{"cars":{"2":10.3},"limit_kw":20.7,"building_kw":0.0,"price":0.3}');
CREATE TABLE session_notes (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	session INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	value JSON, 
	PRIMARY KEY (id)
);
INSERT INTO "session_notes" VALUES(1,'depot',1772438420.0,1,'limit',11.04);
INSERT INTO "session_notes" VALUES(2,'depot',1772438420.0,1,'offline','false');
INSERT INTO "session_notes" VALUES(3,'depot',1772438420.0,1,'pause','null');
INSERT INTO "session_notes" VALUES(4,'depot',1772438430.0,1,'promise','[1772445000.0,20.003871066688756]');
INSERT INTO "session_notes" VALUES(5,'depot',1772438585.0,1,'limit',6.9);
INSERT INTO "session_notes" VALUES(6,'depot',1772438585.0,1,'pause','"The car takes nothing: it is full, or has paused itself."');
INSERT INTO "session_notes" VALUES(7,'depot',1772438720.0,2,'limit',11.04);
INSERT INTO "session_notes" VALUES(8,'depot',1772438720.0,2,'offline','false');
INSERT INTO "session_notes" VALUES(9,'depot',1772438720.0,2,'pause','null');
INSERT INTO "session_notes" VALUES(10,'depot',1772438730.0,2,'promise','[1772442900.0,12.0]');
INSERT INTO "session_notes" VALUES(11,'depot',1772439055.0,2,'offline','true');
CREATE TABLE sessions (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	site TEXT NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	id_tag TEXT NOT NULL, 
	authorized BOOLEAN NOT NULL, 
	started DOUBLE NOT NULL, 
	charger_started DOUBLE, 
	meter_start_wh DOUBLE, 
	stopped DOUBLE, 
	charger_stopped DOUBLE, 
	stop_reason TEXT NOT NULL, 
	estimated BOOLEAN NOT NULL, 
	energy_kwh DOUBLE NOT NULL, 
	cost DOUBLE, 
	stated_departure DOUBLE, 
	stated_kwh DOUBLE, 
	state JSON NOT NULL
, transaction_name TEXT);
INSERT INTO "sessions" VALUES(1,'depot','CP-1',1,'taper',1,1772438420.0,1772438420.0,1000000.0,1772438680.0,1772438680.0,'EVDisconnected',0,0.5,0.15,NULL,NULL,'{"filled":true,"costed_kwh":0.5,"stated_at":0.0,"priority":1.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"continued":false,"arrived":null,"earlier_kwh":0.0,"dc":false,"driver":"","forwarded":true,"cost_at_once":0.15,"first_promise":[1772445000.0,20.003871066688756],"reached_at":1772438585.0,"adopted":false,"foreign_id":null,"meter_stop_wh":1000500.0,"currency":"EUR","departure_source":"stated","target_source":"stated","soc_stated":false,"stated_range_a":null,"register":{"last_wh":1000500.0,"counted_wh":500.0,"odd_wh":null,"latest_time":1772438670.0,"integrated_wh":490.6666666666667,"powered_readings":6,"named":true,"restarted":false},"traits":{"phases":3,"highest_a":16.0,"limits_itself":false,"share":0.0,"dc_peak_kw":0.0,"sleeps":null,"left_asleep":false,"tapered_off":false}}',NULL);
INSERT INTO "sessions" VALUES(2,'depot','CP-2',1,'TAG',1,1772438720.0,1772438720.0,1000000.0,NULL,NULL,'',0,0.951,0.2853,1772449525.0,12.0,'{"filled":false,"costed_kwh":0.951,"stated_at":1772438725.0,"priority":2.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"continued":false,"arrived":null,"earlier_kwh":0.0,"dc":false,"driver":"Driver 01","forwarded":false,"cost_at_once":null,"first_promise":[1772442900.0,12.0],"reached_at":null,"adopted":false,"foreign_id":null,"meter_stop_wh":null,"currency":"EUR","departure_source":"stated","target_source":"stated","soc_stated":false,"stated_range_a":null,"register":{"last_wh":1000951.0,"counted_wh":951.0,"odd_wh":null,"latest_time":1772439030.0,"integrated_wh":950.6666666666667,"powered_readings":11,"named":true,"restarted":false},"traits":null,"trail":{"name":"tx-1","start_heard":true,"tag_heard":true,"token_type":"ISO14443","released":false,"barred":false,"placed":false,"sequence":14,"time":1772439030.0,"first_sampled":1772438720.0,"begin_guessed":false}}','tx-1');
CREATE TABLE signed_values (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	session INTEGER, 
	charger_time DOUBLE, 
	context TEXT NOT NULL, 
	value JSON NOT NULL, 
	digest BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE stray_stops (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	payload TEXT NOT NULL, 
	digest BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE user_tokens (
	digest TEXT NOT NULL, 
	id TEXT NOT NULL, 
	user TEXT NOT NULL, 
	label TEXT, 
	created DOUBLE NOT NULL, 
	PRIMARY KEY (digest)
);
INSERT INTO "user_tokens" VALUES('4cbd0ea03bf52fcbb6f7093487f02d6d34eb85c60c5d37ddc2cda240cb1cf657','1b7de1294eb8','manager','script',1772438725.0);
CREATE TABLE users (
	"key" TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	sites JSON, 
	password_hash TEXT, 
	PRIMARY KEY ("key")
);
INSERT INTO "users" VALUES('manager','manager','admin','null','$argon2id$v=19$m=65536,t=3,p=4$3kpErNESMAMmky+vBbpCaQ$BcNoMU2XPEcGYxaDyc9I9Ii2mu85+u04Od9ga4ict7w');
CREATE INDEX events_by_site ON events (site, id);
CREATE INDEX limits_by_time ON limits (site, time);
CREATE INDEX messages_by_charger ON messages (site, charger, id);
CREATE INDEX messages_by_time ON messages (site, time);
CREATE INDEX readings_by_time ON readings (site, time);
CREATE UNIQUE INDEX readings_once ON readings (site, charger, digest);
CREATE INDEX samples_by_time ON samples (site, time);
CREATE INDEX sessions_by_site ON sessions (site, id);
CREATE INDEX sessions_by_start ON sessions (site, charger, charger_started);
CREATE INDEX sessions_open ON sessions (site, stopped);
CREATE UNIQUE INDEX stray_stops_once ON stray_stops (site, charger, digest);
CREATE UNIQUE INDEX signed_values_once ON signed_values (site, charger, digest);
CREATE INDEX signed_values_by_session ON signed_values (site, session);
CREATE INDEX session_notes_by_session ON session_notes (session);
CREATE INDEX session_notes_by_time ON session_notes (site, time);
CREATE INDEX audit_by_site ON audit (site, id);
CREATE INDEX audit_by_time ON audit (site, time);
CREATE INDEX dimming_by_site ON dimming (site, id);
CREATE INDEX dimming_by_time ON dimming (site, time);
CREATE INDEX sessions_by_name ON sessions (site, charger, transaction_name);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('sessions',2);
COMMIT;
