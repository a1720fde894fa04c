BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0004');
CREATE TABLE chargers (
	site TEXT NOT NULL, 
	id TEXT NOT NULL, 
	state JSON NOT NULL, 
	PRIMARY KEY (site, id)
);
INSERT INTO "chargers" VALUES('depot','DC-1','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"metering_attempts":1,"metering_set":true,"reads_back_wrongly":false,"was_confirmed":true,"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"W","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":null,"takes_no_default":false,"needs_own_defaults":false,"clearing":"confirmed","rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0},"problems":{},"caps":[],"connectors":[{"default":[0.0,0.0],"transaction":[null,-1],"settling":[46.3,1772438410.0],"seen_a":0.0,"foreign_a":0.0,"paused_until":null,"lingering":null,"phases":[],"steady":true,"single":false,"given_up":false}]}');
INSERT INTO "chargers" VALUES('depot','CP-1','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"metering_attempts":1,"metering_set":true,"reads_back_wrongly":false,"was_confirmed":true,"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":true,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Absolute","stack_level":2,"own_levels":true},"takes_no_default":false,"needs_own_defaults":false,"clearing":"confirmed","rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0},"problems":{},"caps":[],"connectors":[{"default":[0.0,0.0],"transaction":[null,-1],"settling":[16.0,1772438410.0],"seen_a":0.0,"foreign_a":0.0,"paused_until":null,"lingering":null,"phases":[],"steady":true,"single":false,"given_up":false},{"default":[0.0,0.0],"transaction":[null,-1],"settling":[16.0,1772438410.0],"seen_a":0.0,"foreign_a":0.0,"paused_until":null,"lingering":null,"phases":[],"steady":true,"single":false,"given_up":false}]}');
INSERT INTO "chargers" VALUES('depot','LL-1','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"metering_attempts":1,"metering_set":true,"reads_back_wrongly":false,"was_confirmed":true,"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":null,"takes_no_default":false,"needs_own_defaults":false,"clearing":"confirmed","rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0},"problems":{},"caps":[],"connectors":[{"default":[0.0,0.0],"transaction":[null,-1],"settling":[16,1772438410.0],"seen_a":0.0,"foreign_a":0.0,"paused_until":null,"lingering":null,"phases":[],"steady":true,"single":false,"given_up":false}]}');
INSERT INTO "chargers" VALUES('depot','CP-2','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"metering_attempts":1,"metering_set":true,"reads_back_wrongly":false,"was_confirmed":true,"watts_only":false,"max_stack_level":3,"max_profiles":null,"switches_phases":false,"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Absolute","stack_level":1,"own_levels":false},"takes_no_default":false,"needs_own_defaults":false,"clearing":"confirmed","rechecking":false,"clock":{"ahead_seconds":0.0,"later_zone":false,"proven_zone_seconds":0.0},"problems":{},"caps":[{"source":"operator","id":1,"connector":0,"purpose":"TxDefaultProfile","level":0,"in_watts":false,"periods":[[0.0,16.0]],"start":null,"duration":null,"repeats_seconds":null,"valid_from":null,"valid_to":null,"session":null,"given_at":1772438420.0}],"connectors":[{"default":[0.0,0.0],"transaction":[16.0,16.0],"settling":[16,1772438410.0],"seen_a":0.0,"foreign_a":0.0,"paused_until":null,"lingering":null,"phases":[0,1,2],"steady":true,"single":false,"given_up":false}]}');
CREATE TABLE documents (
	site TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	data JSON, 
	PRIMARY KEY (site, kind, "key")
);
INSERT INTO "documents" VALUES('','secret','cookie','"12105de44a34e08b32748cd43fe400579ed0699fc24b344ee2f2f39f2ace8836"');
INSERT INTO "documents" VALUES('depot','backend','CP-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"sessions":{},"key":null}');
INSERT INTO "documents" VALUES('depot','backend','CP-2','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"sessions":{},"key":null}');
INSERT INTO "documents" VALUES('depot','backend','DC-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"sessions":{},"key":null}');
INSERT INTO "documents" VALUES('depot','backend','LL-1','{"boot":{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"},"sessions":{},"key":null}');
INSERT INTO "documents" VALUES('depot','signals','','{"operator_a":30.0,"grid":[null,0.0],"solar_kw":[[],[]],"day_ahead":[[],[]],"peak":["",0.0]}');
INSERT INTO "documents" VALUES('depot','tag','LOST','{"blocked":true,"priority":1.0,"driver":null,"expires":null,"parent":null,"chargers":null}');
INSERT INTO "documents" VALUES('depot','tag','TAG','{"blocked":false,"priority":2.0,"driver":"Driver 01","expires":2208988800.0,"parent":"FLEET","chargers":["CP-1","CP-2"]}');
INSERT INTO "documents" VALUES('depot','adopted','CP-3','{"id":"CP-3","password_hash":"pbkdf2-sha256$20000$a989673472ace45dc856bd1104310c83$9fe9b9eed6b4822c21715c0d532e143f12e776b1f5ccbb73ccdebfb906fee366","backend_password":"an example"}');
INSERT INTO "documents" VALUES('depot','link','CP-1/1','"2b0533Jv3DRf9L-GfHa-Ng"');
INSERT INTO "documents" VALUES('depot','invitations','CP-1','[["TAPER",1772438420.0,1772438720.0,null]]');
INSERT INTO "documents" VALUES('depot','peak','2026-03',7.36000000000000120792e+00);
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
INSERT INTO "events" VALUES(4,'depot',1772438400.0,'CP-1','info','Connected.');
INSERT INTO "events" VALUES(5,'depot',1772438400.0,'CP-2','info','Connected.');
INSERT INTO "events" VALUES(6,'depot',1772438400.0,'DC-1','info','Connected.');
INSERT INTO "events" VALUES(7,'depot',1772438400.0,'CP-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(8,'depot',1772438400.0,'LL-1','info','Connected.');
INSERT INTO "events" VALUES(9,'depot',1772438400.0,'CP-2','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(10,'depot',1772438400.0,'DC-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(11,'depot',1772438400.0,'LL-1','warning','No connection to the back end: [Errno 111] Connection refused. Its messages are kept for it.');
INSERT INTO "events" VALUES(12,'depot',1772438420.0,NULL,'info','The operator''s limit is now 30.0 A.');
INSERT INTO "events" VALUES(13,'depot',1772438420.0,'CP-3','info','Adopted by the operator.');
INSERT INTO "events" VALUES(14,'depot',1772438420.0,'CP-2','info','The operator sent SetChargingProfile, which Taper keeps as a cap.');
INSERT INTO "events" VALUES(15,'depot',1772438420.0,'CP-1','info','Session 1 started on connector 1.');
INSERT INTO "events" VALUES(16,'depot',1772438660.0,'CP-1','info','Session 1 ended with 0.50 kWh.');
INSERT INTO "events" VALUES(17,'depot',1772438660.0,'CP-2','info','Session 2 started on connector 1.');
CREATE TABLE leases (
	site TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	token BIGINT NOT NULL, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (site)
);
INSERT INTO "leases" VALUES('depot','',1,10.0);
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
INSERT INTO "limits" VALUES(14,'depot',1772438660.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(15,'depot',1772438720.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(16,'depot',1772438780.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(17,'depot',1772438840.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(18,'depot',1772438900.0,'CP-2',1,2,16.0,'TxProfile','accepted');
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
INSERT INTO "messages" VALUES(1,'depot',1772438400.0,'CP-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(2,'depot',1772438400.0,'CP-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(3,'depot',1772438400.0,'CP-1',0,'TriggerMessage','[2,"017e0724-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(4,'depot',1772438400.0,'CP-2',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(5,'depot',1772438400.0,'CP-2',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(6,'depot',1772438400.0,'CP-2',0,'TriggerMessage','[2,"012b170f-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(7,'depot',1772438400.0,'DC-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(8,'depot',1772438400.0,'DC-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(9,'depot',1772438400.0,'DC-1',0,'TriggerMessage','[2,"6d423e46-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(10,'depot',1772438400.0,'LL-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(11,'depot',1772438400.0,'LL-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(12,'depot',1772438400.0,'LL-1',0,'TriggerMessage','[2,"14f01b2f-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(13,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(14,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(15,'depot',1772438400.0,'CP-1',1,'TriggerMessage','[3,"017e0724-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(16,'depot',1772438400.0,'CP-2',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(17,'depot',1772438400.0,'CP-2',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(18,'depot',1772438400.0,'CP-2',1,'TriggerMessage','[3,"012b170f-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(19,'depot',1772438400.0,'CP-1',0,'TriggerMessage','[2,"017e0724-1","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":2}]');
INSERT INTO "messages" VALUES(20,'depot',1772438400.0,'DC-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(21,'depot',1772438400.0,'DC-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(22,'depot',1772438400.0,'DC-1',1,'TriggerMessage','[3,"6d423e46-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(23,'depot',1772438400.0,'CP-2',0,'GetConfiguration','[2,"012b170f-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(24,'depot',1772438400.0,'LL-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(25,'depot',1772438400.0,'LL-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(26,'depot',1772438400.0,'LL-1',1,'TriggerMessage','[3,"14f01b2f-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(27,'depot',1772438400.0,'DC-1',0,'GetConfiguration','[2,"6d423e46-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(28,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(29,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(30,'depot',1772438400.0,'LL-1',0,'GetConfiguration','[2,"14f01b2f-1","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(31,'depot',1772438400.0,'CP-2',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(32,'depot',1772438400.0,'CP-2',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(33,'depot',1772438400.0,'CP-1',1,'TriggerMessage','[3,"017e0724-1",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(34,'depot',1772438400.0,'DC-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(35,'depot',1772438400.0,'DC-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(36,'depot',1772438400.0,'CP-2',1,'GetConfiguration','[3,"012b170f-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(37,'depot',1772438400.0,'CP-1',0,'GetConfiguration','[2,"017e0724-2","GetConfiguration",{}]');
INSERT INTO "messages" VALUES(38,'depot',1772438400.0,'LL-1',1,'StatusNotification','[2,"3","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(39,'depot',1772438400.0,'LL-1',0,'StatusNotification','[3,"3",{}]');
INSERT INTO "messages" VALUES(40,'depot',1772438400.0,'DC-1',1,'GetConfiguration','[3,"6d423e46-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(41,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"4","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(42,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"4",{}]');
INSERT INTO "messages" VALUES(43,'depot',1772438400.0,'LL-1',1,'GetConfiguration','[3,"14f01b2f-1",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"1"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(44,'depot',1772438400.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(45,'depot',1772438400.0,'CP-1',1,'GetConfiguration','[3,"017e0724-2",{"configurationKey":[{"key":"MeterValuesSampledData","readonly":false,"value":"Energy.Active.Import.Register"},{"key":"MeterValueSampleInterval","readonly":false,"value":"60"},{"key":"LocalAuthorizeOffline","readonly":false,"value":"false"},{"key":"SecurityProfile","readonly":false,"value":"0"},{"key":"NumberOfConnectors","readonly":true,"value":"2"},{"key":"ChargeProfileMaxStackLevel","readonly":true,"value":"3"},{"key":"ChargingScheduleAllowedChargingRateUnit","readonly":true,"value":"Current,Power"},{"key":"SendLocalListMaxLength","readonly":true,"value":"20"},{"key":"SupportedFeatureProfiles","readonly":true,"value":"Core,FirmwareManagement,LocalAuthListManagement,Reservation,SmartCharging,RemoteTrigger"},{"key":"ConnectorSwitch3to1PhaseSupported","readonly":true,"value":"true"}],"unknownKey":[]}]');
INSERT INTO "messages" VALUES(46,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"6d423e46-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(47,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"14f01b2f-2","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(48,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"5","StatusNotification",{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(49,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"5",{}]');
INSERT INTO "messages" VALUES(50,'depot',1772438400.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(51,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(52,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"6d423e46-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(53,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"14f01b2f-2",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(54,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"6d423e46-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(55,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-3","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(56,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"14f01b2f-3","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(57,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(58,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-4","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(59,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"6d423e46-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(60,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-3",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(61,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"14f01b2f-3",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(62,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(63,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-4",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(64,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"6d423e46-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(65,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"14f01b2f-4","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(66,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(67,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":3}]');
INSERT INTO "messages" VALUES(68,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"6d423e46-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(69,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":0}]');
INSERT INTO "messages" VALUES(70,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"14f01b2f-4",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(71,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"6d423e46-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(72,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"14f01b2f-5","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(73,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(74,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(75,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","stackLevel":2}]');
INSERT INTO "messages" VALUES(76,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"6d423e46-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(77,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(78,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"14f01b2f-5",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(79,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"6d423e46-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(80,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"14f01b2f-6","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(81,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(82,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(83,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-7","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":1}]');
INSERT INTO "messages" VALUES(84,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"6d423e46-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(85,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(86,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"14f01b2f-6",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(87,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"6d423e46-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(88,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"14f01b2f-7","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(89,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(90,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(91,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-8","ClearChargingProfile",{"chargingProfilePurpose":"TxDefaultProfile","connectorId":2}]');
INSERT INTO "messages" VALUES(92,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"6d423e46-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(93,'depot',1772438400.0,'CP-2',0,'ClearChargingProfile','[2,"012b170f-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(94,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"14f01b2f-7",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(95,'depot',1772438400.0,'DC-1',0,'ClearChargingProfile','[2,"6d423e46-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(96,'depot',1772438400.0,'LL-1',0,'ClearChargingProfile','[2,"14f01b2f-8","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(97,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(98,'depot',1772438400.0,'CP-2',1,'ClearChargingProfile','[3,"012b170f-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(99,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-9","ClearChargingProfile",{"chargingProfilePurpose":"ChargePointMaxProfile"}]');
INSERT INTO "messages" VALUES(100,'depot',1772438400.0,'DC-1',1,'ClearChargingProfile','[3,"6d423e46-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(101,'depot',1772438400.0,'LL-1',1,'ClearChargingProfile','[3,"14f01b2f-8",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(102,'depot',1772438400.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(103,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-9",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(104,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"6d423e46-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(105,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"14f01b2f-9","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(106,'depot',1772438400.0,'CP-1',0,'ClearChargingProfile','[2,"017e0724-10","ClearChargingProfile",{"chargingProfilePurpose":"TxProfile"}]');
INSERT INTO "messages" VALUES(107,'depot',1772438400.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(108,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"6d423e46-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(109,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"14f01b2f-9",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(110,'depot',1772438400.0,'CP-1',1,'ClearChargingProfile','[3,"017e0724-10",{"status":"Unknown"}]');
INSERT INTO "messages" VALUES(111,'depot',1772438400.0,'DC-1',0,'SetChargingProfile','[2,"6d423e46-10","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(112,'depot',1772438400.0,'CP-2',0,'GetCompositeSchedule','[2,"012b170f-10","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(113,'depot',1772438400.0,'LL-1',0,'SetChargingProfile','[2,"14f01b2f-10","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":1}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(114,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-11","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":99,"stackLevel":0,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"1970-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(115,'depot',1772438400.0,'DC-1',1,'SetChargingProfile','[3,"6d423e46-10",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(116,'depot',1772438400.0,'CP-2',1,'GetCompositeSchedule','[3,"012b170f-10",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(117,'depot',1772438400.0,'LL-1',1,'SetChargingProfile','[3,"14f01b2f-10",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(118,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(119,'depot',1772438400.0,'DC-1',0,'GetCompositeSchedule','[2,"6d423e46-11","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"W"}]');
INSERT INTO "messages" VALUES(120,'depot',1772438400.0,'CP-2',0,'ChangeConfiguration','[2,"012b170f-11","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(121,'depot',1772438400.0,'LL-1',0,'GetCompositeSchedule','[2,"14f01b2f-11","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(122,'depot',1772438400.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-12","SetChargingProfile",{"connectorId":0,"csChargingProfiles":{"chargingProfileId":100,"stackLevel":1,"chargingProfilePurpose":"TxDefaultProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0,"numberPhases":3}],"startSchedule":"2013-01-01T00:00:00Z"}}}]');
INSERT INTO "messages" VALUES(123,'depot',1772438400.0,'DC-1',1,'GetCompositeSchedule','[3,"6d423e46-11",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"W","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(124,'depot',1772438400.0,'CP-2',1,'ChangeConfiguration','[3,"012b170f-11",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(125,'depot',1772438400.0,'LL-1',1,'GetCompositeSchedule','[3,"14f01b2f-11",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(126,'depot',1772438400.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(127,'depot',1772438400.0,'CP-2',0,'ChangeConfiguration','[2,"012b170f-12","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import"}]');
INSERT INTO "messages" VALUES(128,'depot',1772438400.0,'DC-1',0,'ChangeConfiguration','[2,"6d423e46-12","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(129,'depot',1772438400.0,'CP-1',0,'GetCompositeSchedule','[2,"017e0724-13","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(130,'depot',1772438400.0,'LL-1',0,'ChangeConfiguration','[2,"14f01b2f-12","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(131,'depot',1772438400.0,'CP-2',1,'ChangeConfiguration','[3,"012b170f-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(132,'depot',1772438400.0,'DC-1',1,'ChangeConfiguration','[3,"6d423e46-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(133,'depot',1772438400.0,'CP-1',1,'GetCompositeSchedule','[3,"017e0724-13",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(134,'depot',1772438400.0,'LL-1',1,'ChangeConfiguration','[3,"14f01b2f-12",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(135,'depot',1772438400.0,'DC-1',0,'ChangeConfiguration','[2,"6d423e46-13","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import,SoC"}]');
INSERT INTO "messages" VALUES(136,'depot',1772438400.0,'LL-1',0,'ChangeConfiguration','[2,"14f01b2f-13","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import"}]');
INSERT INTO "messages" VALUES(137,'depot',1772438400.0,'CP-1',0,'GetCompositeSchedule','[2,"017e0724-14","GetCompositeSchedule",{"connectorId":2,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(138,'depot',1772438400.0,'DC-1',1,'ChangeConfiguration','[3,"6d423e46-13",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(139,'depot',1772438400.0,'LL-1',1,'ChangeConfiguration','[3,"14f01b2f-13",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(140,'depot',1772438400.0,'CP-1',1,'GetCompositeSchedule','[3,"017e0724-14",{"status":"Accepted","connectorId":2,"scheduleStart":"2026-03-02T08:00:00.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(141,'depot',1772438400.0,'CP-1',0,'ChangeConfiguration','[2,"017e0724-15","ChangeConfiguration",{"key":"MeterValueSampleInterval","value":"30"}]');
INSERT INTO "messages" VALUES(142,'depot',1772438400.0,'CP-1',1,'ChangeConfiguration','[3,"017e0724-15",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(143,'depot',1772438400.0,'CP-1',0,'ChangeConfiguration','[2,"017e0724-16","ChangeConfiguration",{"key":"MeterValuesSampledData","value":"Energy.Active.Import.Register,Power.Active.Import,Current.Import"}]');
INSERT INTO "messages" VALUES(144,'depot',1772438400.0,'CP-1',1,'ChangeConfiguration','[3,"017e0724-16",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(145,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"6","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(146,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"6",{}]');
INSERT INTO "messages" VALUES(147,'depot',1772438420.0,'CP-1',0,'RemoteStartTransaction','[2,"017e0724-17","RemoteStartTransaction",{"connectorId":1,"idTag":"taper"}]');
INSERT INTO "messages" VALUES(148,'depot',1772438420.0,'CP-1',1,'Authorize','[2,"7","Authorize",{"idTag":"TAG"}]');
INSERT INTO "messages" VALUES(149,'depot',1772438420.0,'CP-1',0,'Authorize','[3,"7",{"idTagInfo":{"status":"Accepted","expiryDate":"2040-01-01T00:00:00Z","parentIdTag":"FLEET"}}]');
INSERT INTO "messages" VALUES(150,'depot',1772438420.0,'CP-1',1,'RemoteStartTransaction','[3,"017e0724-17",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(151,'depot',1772438420.0,'CP-1',1,'StartTransaction','[2,"8","StartTransaction",{"connectorId":1,"idTag":"taper","meterStart":1000000,"timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(152,'depot',1772438420.0,'CP-1',0,'StartTransaction','[3,"8",{"transactionId":1,"idTagInfo":{"status":"Accepted"}}]');
INSERT INTO "messages" VALUES(153,'depot',1772438420.0,'CP-1',0,'TriggerMessage','[2,"017e0724-18","TriggerMessage",{"requestedMessage":"MeterValues","connectorId":1}]');
INSERT INTO "messages" VALUES(154,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"9","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(155,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"9",{}]');
INSERT INTO "messages" VALUES(156,'depot',1772438420.0,'CP-1',1,'TriggerMessage','[3,"017e0724-18",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(157,'depot',1772438420.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-20","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:00:15Z","duration":125},"transactionId":1,"validTo":"2026-03-02T08:02:20Z"}}]');
INSERT INTO "messages" VALUES(158,'depot',1772438420.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-20",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(159,'depot',1772438420.0,'CP-1',0,'GetCompositeSchedule','[2,"017e0724-19","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(160,'depot',1772438420.0,'CP-1',1,'GetCompositeSchedule','[3,"017e0724-19",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:00:20.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0}]}}]');
INSERT INTO "messages" VALUES(161,'depot',1772438420.0,'CP-1',1,'StatusNotification','[2,"11","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:00:20.000Z"}]');
INSERT INTO "messages" VALUES(162,'depot',1772438420.0,'CP-1',0,'StatusNotification','[3,"11",{}]');
INSERT INTO "messages" VALUES(163,'depot',1772438480.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-21","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:01:15Z","duration":125},"transactionId":1,"validTo":"2026-03-02T08:03:20Z"}}]');
INSERT INTO "messages" VALUES(164,'depot',1772438480.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-21",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(165,'depot',1772438540.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-22","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:02:15Z","duration":125},"transactionId":1,"validTo":"2026-03-02T08:04:20Z"}}]');
INSERT INTO "messages" VALUES(166,'depot',1772438540.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-22",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(167,'depot',1772438585.0,'CP-1',1,'StatusNotification','[2,"18","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"SuspendedEV","timestamp":"2026-03-02T08:03:05.000Z"}]');
INSERT INTO "messages" VALUES(168,'depot',1772438585.0,'CP-1',0,'StatusNotification','[3,"18",{}]');
INSERT INTO "messages" VALUES(169,'depot',1772438585.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-23","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":10.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:03:00Z","duration":125},"transactionId":1,"validTo":"2026-03-02T08:05:05Z"}}]');
INSERT INTO "messages" VALUES(170,'depot',1772438585.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-23",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(171,'depot',1772438645.0,'CP-1',0,'SetChargingProfile','[2,"017e0724-24","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":2,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":10.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:04:00Z","duration":125},"transactionId":1,"validTo":"2026-03-02T08:06:05Z"}}]');
INSERT INTO "messages" VALUES(172,'depot',1772438645.0,'CP-1',1,'SetChargingProfile','[3,"017e0724-24",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(173,'depot',1772438660.0,'CP-1',1,'StopTransaction','[2,"21","StopTransaction",{"transactionId":1,"meterStop":1000500,"timestamp":"2026-03-02T08:04:20.000Z","reason":"EVDisconnected"}]');
INSERT INTO "messages" VALUES(174,'depot',1772438660.0,'CP-1',0,'GetCompositeSchedule','[2,"017e0724-25","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(175,'depot',1772438660.0,'CP-1',1,'GetCompositeSchedule','[3,"017e0724-25",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:04:20.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(176,'depot',1772438660.0,'CP-1',0,'StopTransaction','[3,"21",{}]');
INSERT INTO "messages" VALUES(177,'depot',1772438660.0,'CP-1',1,'StatusNotification','[2,"22","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Finishing","timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(178,'depot',1772438660.0,'CP-1',0,'StatusNotification','[3,"22",{}]');
INSERT INTO "messages" VALUES(179,'depot',1772438660.0,'CP-1',1,'StatusNotification','[2,"23","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(180,'depot',1772438660.0,'CP-1',0,'StatusNotification','[3,"23",{}]');
INSERT INTO "messages" VALUES(181,'depot',1772438660.0,'CP-2',1,'StatusNotification','[2,"8","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(182,'depot',1772438660.0,'CP-2',0,'StatusNotification','[3,"8",{}]');
INSERT INTO "messages" VALUES(183,'depot',1772438660.0,'CP-2',1,'Authorize','[2,"9","Authorize",{"idTag":"TAG"}]');
INSERT INTO "messages" VALUES(184,'depot',1772438660.0,'CP-2',0,'Authorize','[3,"9",{"idTagInfo":{"status":"Accepted","expiryDate":"2040-01-01T00:00:00Z","parentIdTag":"FLEET"}}]');
INSERT INTO "messages" VALUES(185,'depot',1772438660.0,'CP-2',1,'StartTransaction','[2,"10","StartTransaction",{"connectorId":1,"idTag":"TAG","meterStart":1000000,"timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(186,'depot',1772438660.0,'CP-2',0,'StartTransaction','[3,"10",{"transactionId":2,"idTagInfo":{"status":"Accepted","expiryDate":"2040-01-01T00:00:00Z","parentIdTag":"FLEET"}}]');
INSERT INTO "messages" VALUES(187,'depot',1772438660.0,'CP-2',0,'TriggerMessage','[2,"012b170f-13","TriggerMessage",{"requestedMessage":"MeterValues","connectorId":1}]');
INSERT INTO "messages" VALUES(188,'depot',1772438660.0,'CP-2',1,'StatusNotification','[2,"11","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(189,'depot',1772438660.0,'CP-2',0,'StatusNotification','[3,"11",{}]');
INSERT INTO "messages" VALUES(190,'depot',1772438660.0,'CP-2',1,'TriggerMessage','[3,"012b170f-13",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(191,'depot',1772438660.0,'CP-2',0,'GetCompositeSchedule','[2,"012b170f-14","GetCompositeSchedule",{"connectorId":1,"duration":3600,"chargingRateUnit":"A"}]');
INSERT INTO "messages" VALUES(192,'depot',1772438660.0,'CP-2',1,'GetCompositeSchedule','[3,"012b170f-14",{"status":"Accepted","connectorId":1,"scheduleStart":"2026-03-02T08:04:20.000Z","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":0.0}]}}]');
INSERT INTO "messages" VALUES(193,'depot',1772438660.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-15","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:04:15Z","duration":125},"transactionId":2,"validTo":"2026-03-02T08:06:20Z"}}]');
INSERT INTO "messages" VALUES(194,'depot',1772438660.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-15",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(195,'depot',1772438660.0,'CP-2',1,'StatusNotification','[2,"13","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:04:20.000Z"}]');
INSERT INTO "messages" VALUES(196,'depot',1772438660.0,'CP-2',0,'StatusNotification','[3,"13",{}]');
INSERT INTO "messages" VALUES(197,'depot',1772438720.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-16","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:05:15Z","duration":125},"transactionId":2,"validTo":"2026-03-02T08:07:20Z"}}]');
INSERT INTO "messages" VALUES(198,'depot',1772438720.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-16",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(199,'depot',1772438780.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-17","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:06:15Z","duration":125},"transactionId":2,"validTo":"2026-03-02T08:08:20Z"}}]');
INSERT INTO "messages" VALUES(200,'depot',1772438780.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-17",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(201,'depot',1772438840.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-18","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:07:15Z","duration":125},"transactionId":2,"validTo":"2026-03-02T08:09:20Z"}}]');
INSERT INTO "messages" VALUES(202,'depot',1772438840.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-18",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(203,'depot',1772438900.0,'CP-2',0,'SetChargingProfile','[2,"012b170f-19","SetChargingProfile",{"connectorId":1,"csChargingProfiles":{"chargingProfileId":201,"stackLevel":1,"chargingProfilePurpose":"TxProfile","chargingProfileKind":"Absolute","chargingSchedule":{"chargingRateUnit":"A","chargingSchedulePeriod":[{"startPeriod":0,"limit":16.0,"numberPhases":3}],"startSchedule":"2026-03-02T08:08:15Z","duration":125},"transactionId":2,"validTo":"2026-03-02T08:10:20Z"}}]');
INSERT INTO "messages" VALUES(204,'depot',1772438900.0,'CP-2',1,'SetChargingProfile','[3,"012b170f-19",{"status":"Accepted"}]');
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
INSERT INTO "outbox" VALUES('depot','CP-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','DC-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','LL-1',1,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',2,1772438400.0,'StatusNotification','{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','DC-1',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','LL-1',2,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',3,1772438400.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',4,1772438400.0,'StatusNotification','{"connectorId":2,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',5,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',6,1772438420.0,'StartTransaction','{"connectorId":1,"idTag":"taper","meterStart":1000000,"timestamp":"2026-03-02T08:00:20.000Z"}',1,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',7,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',8,1772438420.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:00:20.000Z","sampledValue":[{"value":"1000000.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,-4611682320795970059,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',9,1772438420.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:00:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',10,1772438430.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:00:30.000Z","sampledValue":[{"value":"1000031.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,9173602116168594793,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',11,1772438460.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:01:00.000Z","sampledValue":[{"value":"1000123.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,-6734008040872985928,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',12,1772438490.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:01:30.000Z","sampledValue":[{"value":"1000215.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,1335988776076651761,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',13,1772438520.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:02:00.000Z","sampledValue":[{"value":"1000307.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,3534227270582478117,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',14,1772438550.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:02:30.000Z","sampledValue":[{"value":"1000399.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,7380296012941233852,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',15,1772438580.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:03:00.000Z","sampledValue":[{"value":"1000491.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,-5386619470430255215,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',16,1772438585.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"SuspendedEV","timestamp":"2026-03-02T08:03:05.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',17,1772438610.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:03:30.000Z","sampledValue":[{"value":"1000500.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,-1961924093014888568,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',18,1772438640.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:04:00.000Z","sampledValue":[{"value":"1000500.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":1}',1,-5827289596285303919,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',19,1772438660.0,'StopTransaction','{"transactionId":1,"meterStop":1000500,"timestamp":"2026-03-02T08:04:20.000Z","reason":"EVDisconnected"}',1,2934316004993092755,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',20,1772438660.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Finishing","timestamp":"2026-03-02T08:04:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-1',21,1772438660.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:04:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',3,1772438660.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Preparing","timestamp":"2026-03-02T08:04:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',4,1772438660.0,'StartTransaction','{"connectorId":1,"idTag":"TAG","meterStart":1000000,"timestamp":"2026-03-02T08:04:20.000Z"}',2,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',5,1772438660.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"SuspendedEVSE","timestamp":"2026-03-02T08:04:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',6,1772438660.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:04:20.000Z","sampledValue":[{"value":"1000000.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"0.000","measurand":"Power.Active.Import","unit":"W"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"0.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-1579949347385389388,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',7,1772438660.0,'StatusNotification','{"connectorId":1,"errorCode":"NoError","status":"Charging","timestamp":"2026-03-02T08:04:20.000Z"}',NULL,NULL,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',8,1772438670.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:04:30.000Z","sampledValue":[{"value":"1000031.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-7037944014299867890,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',9,1772438700.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:05:00.000Z","sampledValue":[{"value":"1000123.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-7108887315542169312,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',10,1772438730.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:05:30.000Z","sampledValue":[{"value":"1000215.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-3779148863613081052,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',11,1772438760.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:06:00.000Z","sampledValue":[{"value":"1000307.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,2912589737828403159,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',12,1772438790.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:06:30.000Z","sampledValue":[{"value":"1000399.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,1603453944795607980,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',13,1772438820.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:07:00.000Z","sampledValue":[{"value":"1000491.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-8608147754658271403,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',14,1772438850.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:07:30.000Z","sampledValue":[{"value":"1000583.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,-3961674793380542084,NULL);
INSERT INTO "outbox" VALUES('depot','CP-2',15,1772438880.0,'MeterValues','{"connectorId":1,"meterValue":[{"timestamp":"2026-03-02T08:08:00.000Z","sampledValue":[{"value":"1000675.000","measurand":"Energy.Active.Import.Register","unit":"Wh"},{"value":"11040.000","measurand":"Power.Active.Import","unit":"W"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L1"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L2"},{"value":"16.000","measurand":"Current.Import","unit":"A","phase":"L3"}]}],"transactionId":2}',2,8582335428371032623,NULL);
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
INSERT INTO "readings" VALUES(1,'depot',1772438420.0,'CP-1',1,1,1772438420.0,1000000.0,0.0,0.0,0.0,0.0,NULL,NULL,-3736563391332099764);
INSERT INTO "readings" VALUES(2,'depot',1772438430.0,'CP-1',1,1,1772438430.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,6502629549928667404);
INSERT INTO "readings" VALUES(3,'depot',1772438460.0,'CP-1',1,1,1772438460.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,6527220912545449078);
INSERT INTO "readings" VALUES(4,'depot',1772438490.0,'CP-1',1,1,1772438490.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,4738017712966613191);
INSERT INTO "readings" VALUES(5,'depot',1772438520.0,'CP-1',1,1,1772438520.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,-2171153743996186479);
INSERT INTO "readings" VALUES(6,'depot',1772438550.0,'CP-1',1,1,1772438550.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,-1399897769302229890);
INSERT INTO "readings" VALUES(7,'depot',1772438580.0,'CP-1',1,1,1772438580.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,-4886456506005607199);
INSERT INTO "readings" VALUES(8,'depot',1772438610.0,'CP-1',1,1,1772438610.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,2283574798958211419);
INSERT INTO "readings" VALUES(9,'depot',1772438640.0,'CP-1',1,1,1772438640.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,2629503649293827867);
INSERT INTO "readings" VALUES(10,'depot',1772438660.0,'CP-2',1,2,1772438660.0,1000000.0,0.0,0.0,0.0,0.0,NULL,NULL,-1693397835959626034);
INSERT INTO "readings" VALUES(11,'depot',1772438670.0,'CP-2',1,2,1772438670.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,5064977383409136876);
INSERT INTO "readings" VALUES(12,'depot',1772438700.0,'CP-2',1,2,1772438700.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,8877628473304793557);
INSERT INTO "readings" VALUES(13,'depot',1772438730.0,'CP-2',1,2,1772438730.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,-366320245872196635);
INSERT INTO "readings" VALUES(14,'depot',1772438760.0,'CP-2',1,2,1772438760.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,8117731885106941414);
INSERT INTO "readings" VALUES(15,'depot',1772438790.0,'CP-2',1,2,1772438790.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,518983918687955195);
INSERT INTO "readings" VALUES(16,'depot',1772438820.0,'CP-2',1,2,1772438820.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,-4651880548879104313);
INSERT INTO "readings" VALUES(17,'depot',1772438850.0,'CP-2',1,2,1772438850.0,1000583.0,11040.0,16.0,16.0,16.0,NULL,NULL,4475726417343731199);
INSERT INTO "readings" VALUES(18,'depot',1772438880.0,'CP-2',1,2,1772438880.0,1000675.0,11040.0,16.0,16.0,16.0,NULL,NULL,-3084823903321849503);
CREATE TABLE samples (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	data JSON NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "samples" VALUES(1,'depot',1772438400.0,'{"cars":{"1":5.89,"2":1.47},"limit_kw":20.7,"building_kw":-0.0,"price":0.3}');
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
INSERT INTO "session_notes" VALUES(2,'depot',1772438420.0,1,'pause','null');
INSERT INTO "session_notes" VALUES(3,'depot',1772438420.0,1,'promise','[1772445000.0,20.003871066688756]');
INSERT INTO "session_notes" VALUES(4,'depot',1772438585.0,1,'limit',6.9);
INSERT INTO "session_notes" VALUES(5,'depot',1772438585.0,1,'pause','"The car takes nothing: it is full, or has paused itself."');
INSERT INTO "session_notes" VALUES(6,'depot',1772438660.0,2,'limit',11.04);
INSERT INTO "session_notes" VALUES(7,'depot',1772438660.0,2,'pause','null');
INSERT INTO "session_notes" VALUES(8,'depot',1772438660.0,2,'promise','[1772445300.0,20.003871066688756]');
INSERT INTO "session_notes" VALUES(9,'depot',1772438670.0,2,'promise','[1772442600.0,12.0]');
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
);
INSERT INTO "sessions" VALUES(1,'depot','CP-1',1,'taper',1,1772438420.0,1772438420.0,1000000.0,1772438660.0,1772438660.0,'EVDisconnected',0,0.5,0.15,NULL,NULL,'{"filled":true,"costed_kwh":0.5,"stated_at":0.0,"priority":1.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"continued":false,"arrived":null,"earlier_kwh":0.0,"dc":false,"driver":"","forwarded":true,"cost_at_once":0.15,"first_promise":[1772445000.0,20.003871066688756],"reached_at":1772438585.0,"register":{"last_wh":1000500.0,"counted_wh":500.0,"odd_wh":null,"latest_time":1772438640.0,"integrated_wh":490.6666666666667,"powered_readings":6,"named":true,"restarted":false}}');
INSERT INTO "sessions" VALUES(2,'depot','CP-2',1,'TAG',1,1772438660.0,1772438660.0,1000000.0,NULL,NULL,'',0,0.675,2.02499999999999985567e-01,1772449465.0,12.0,'{"filled":false,"costed_kwh":0.675,"stated_at":1772438665.0,"priority":2.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"continued":false,"arrived":null,"earlier_kwh":0.0,"dc":false,"driver":"Driver 01","forwarded":true,"cost_at_once":null,"first_promise":[1772445300.0,20.003871066688756],"reached_at":null,"register":{"last_wh":1000675.0,"counted_wh":675.0,"odd_wh":null,"latest_time":1772438880.0,"integrated_wh":674.6666666666667,"powered_readings":8,"named":true,"restarted":false}}');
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
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('sessions',2);
COMMIT;
