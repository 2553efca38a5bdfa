/*
 * The interface of the simulated Remote Manager.
 *
 * This is not HP's ACMSMGMT_RPC.X. Names follow HP's guide; every number, size and field order is
 * made up. The program number differs from a real manager's on purpose, so that no call built from
 * this file can reach one. See docs/idl.md.
 */

const MGMT_S_ENTITY_NAME = 80;
const MGMT_S_FILE_SPEC = 256;
const MGMT_S_LOG_MESSAGE = 512;
const MGMT_S_MESSAGE = 256;
const MGMT_S_TIME_A = 24;
const MGMT_S_USER_NAME = 32;
const MGMT_K_MAX_IF = 2;

enum status_code {
    MGMT_SUCCESS = 1,
    MGMT_INFO = 2,
    MGMT_WARN = 3,
    MGMT_FAIL = 4,
    MGMT_NOMORE_DATA = 5,
    MGMT_2MANY_USERS = 6,
    MGMT_ACMSPARFAIL = 7,
    MGMT_AUTHUPDFAIL = 8,
    MGMT_BADTIME = 9,
    MGMT_DUPLICATE_ROW = 10,
    MGMT_END_TOO_SOON = 11,
    MGMT_ERRBOTHFLAGS = 12,
    MGMT_FLTRDBFULL = 13,
    MGMT_INTERNALERR = 14,
    MGMT_INV_CLNTID = 15,
    MGMT_INVVAR = 16,
    MGMT_MSGEXISTS = 17,
    MGMT_NO_UPD_CLS = 18,
    MGMT_NOAPPLQUAL = 19,
    MGMT_NOCOMPND = 20,
    MGMT_NOFILE = 21,
    MGMT_NOINTERVAL = 22,
    MGMT_NOMEM = 23,
    MGMT_NOMSGINTBL = 24,
    MGMT_NOPROXY = 25,
    MGMT_NORIGHT = 26,
    MGMT_NOSTOP = 27,
    MGMT_NOSUCHAPPL = 28,
    MGMT_NOT_FOUND = 29,
    MGMT_NOT_MAPPED = 30,
    MGMT_NOT_VALID = 31,
    MGMT_NOTENABLED = 32,
    MGMT_PROXY_FAILED = 33,
    MGMT_SECCHKFAIL = 34,
    MGMT_TABLE_FULL = 35,
    MGMT_WRONGPARAM = 36,
    MGMT_XLATE_FAILED = 37
};

enum entity_kind {
    MGMT_UNSUPPORTED = 0,
    MGMT_ALL = 1,
    MGMT_ACC = 2,
    MGMT_TSC = 3,
    MGMT_QTI = 4,
    MGMT_CP = 5,
    MGMT_EXC = 6,
    MGMT_SER = 7,
    MGMT_TG = 8,
    MGMT_MGR = 9,
    MGMT_AGENT = 10
};

enum collection_kind {
    MGMT_CLASS_ALL = 0,
    MGMT_CLASS_ID = 1,
    MGMT_CLASS_CFG = 2,
    MGMT_CLASS_RT = 3,
    MGMT_CLASS_POOL = 4,
    MGMT_CLASS_ERROR = 5
};

enum enable_state {
    MGMT_STATE_DISABLED = 0,
    MGMT_STATE_ENABLED = 1
};

enum run_state {
    MGMT_STATE_INITING = 0,
    MGMT_STATE_INITED = 1,
    MGMT_STATE_LOADING = 2,
    MGMT_STATE_LOAD_DONE = 3,
    MGMT_STATE_STARTING = 4,
    MGMT_STATE_STARTED = 5,
    MGMT_STATE_STOPPING = 6,
    MGMT_STATE_STOPPED = 7
};

enum row_state {
    MGMT_INACTIVE = 0,
    MGMT_VALID = 1
};

enum interface_kind {
    MGMT_IF_RPC = 0,
    MGMT_IF_SNMP = 1
};

enum trap_parameter {
    MGMT_EXISTS = 0,
    MGMT_SEVERITY = 1
};

enum severity_code {
    MGMT_SEV_NONE = 0,
    MGMT_SEV_INFO = 1,
    MGMT_SEV_WARN = 2,
    MGMT_SEV_ERR = 4,
    MGMT_SEV_FATAL = 8
};

enum facility_code {
    MGMT_FAC_ALL = 0,
    MGMT_FAC_DCL = 1,
    MGMT_FAC_LOG = 2,
    MGMT_FAC_MGR = 3,
    MGMT_FAC_MSGPROC = 4,
    MGMT_FAC_PROCMON = 5,
    MGMT_FAC_RPC = 6,
    MGMT_FAC_SEC = 7,
    MGMT_FAC_SNAP = 8,
    MGMT_FAC_SNMP = 9,
    MGMT_FAC_TIMER = 10,
    MGMT_FAC_TRAP = 11
};

/* Shared by several tables */

struct caller {
    int client_id;
};

struct gauge {
    int current_value;
    int max_value;
    string time_max_seen<MGMT_S_TIME_A>;
};

struct min_gauge {
    int current_value;
    int min_value;
    string time_min_seen<MGMT_S_TIME_A>;
};

typedef struct message_link *message_list;

struct message_link {
    string dcl_msg<MGMT_S_MESSAGE>;
    message_list pNext;
};

struct version_row {
    string acms_version<MGMT_S_USER_NAME>;
};

union version_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    version_row data;
};

/* Interfaces */

struct interface_row {
    int interface_type;
    int state;
    int running_state;
    int get_request_count;
    int set_request_count;
    int alarms_sent;
    string time_alarm_last_sent<MGMT_S_TIME_A>;
};

struct interface_rows {
    int num_elements;
    interface_row values[MGMT_K_MAX_IF];
};

union interface_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    interface_rows interfaces;
};

struct interface_change {
    int client_id;
    int interface_type;
    int state;
};

/* Parameters. A negative value in a change leaves the parameter alone. */

struct parameter_row {
    int dcl_audit_level;
    int dcl_mgr_priority;
    int dcl_stacksize;
    int error_interval;
    int event_log_priority;
    int log_stacksize;
    int login_creds_lifetime;
    int max_agents;
    int max_logins;
    int max_rpc_return_recs;
    int mgr_audit_level;
    int msg_proc_audit_level;
    int msg_proc_priority;
    int msg_proc_stacksize;
    int mss_coll_interval;
    int proc_mon_audit_level;
    int proc_mon_interval;
    int proc_mon_priority;
    int proc_mon_stacksize;
    int proxy_creds_lifetime;
    int rpc_audit_level;
    int rpc_priority;
    int rpc_stacksize;
    int security_audit_level;
    int snap_audit_level;
    int snap_priority;
    int snap_stacksize;
    int snmp_agent_time_out;
    int snmp_are_you_there;
    int snmp_audit_level;
    int snmp_priority;
    int snmp_sel_time_out;
    int snmp_stacksize;
    int tcp_enabled;
    int timer_audit_level;
    int timer_interval;
    int timer_priority;
    int timer_stacksize;
    int total_entity_slots;
    int trace_msg_wait_time;
    int trace_start_wait_time;
    int trap_audit_level;
    int trap_priority;
    int trap_stacksize;
    int udp_enabled;
    int vms_coll_interval;
    int wksp_coll_interval;
};

union parameter_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    parameter_row data;
};

struct parameter_change {
    int client_id;
    parameter_row params;
};

/* Collections. A row whose entity_name_s is 0 is an empty slot. */

struct collection_row {
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int collection_class;
    int collection_state;
    int storage_state;
    int storage_interval;
    string storage_location<MGMT_S_FILE_SPEC>;
    string storage_begin_time<MGMT_S_TIME_A>;
    string storage_end_time<MGMT_S_TIME_A>;
    int entity_name_s;
};

typedef struct collection_link *collection_list;

struct collection_link {
    collection_row coll_data;
    collection_list pNext;
};

union collection_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    collection_list list;
};

struct collection_query {
    int client_id;
    int starting_rec;
};

struct collection_fields {
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int collection_class;
    int collection_state;
    int storage_state;
    int storage_interval;
    string storage_location<MGMT_S_FILE_SPEC>;
    string storage_begin_time<MGMT_S_TIME_A>;
    string storage_end_time<MGMT_S_TIME_A>;
};

struct collection_change {
    int client_id;
    collection_fields coll;
};

struct collection_statuses {
    int entity_type;
    int entity_name;
    int collection_class;
    int collection_state;
    int storage_state;
    int storage_interval;
    int storage_location;
    int storage_begin_time;
    int storage_end_time;
};

union collection_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    collection_statuses data;
};

struct collection_key {
    int client_id;
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int collection_class;
};

/* Traps. -1 is "no threshold", so it is -2 that leaves a field alone. */

struct trap_row {
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int param_to_trap;
    int min;
    int max;
    int severity;
    int alarms_sent;
    string alarm_last_sent<MGMT_S_TIME_A>;
};

typedef struct trap_link *trap_list;

struct trap_link {
    trap_row trap_data;
    trap_list pNext;
};

union trap_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    trap_list list;
};

struct trap_fields {
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int param_to_trap;
    int min;
    int max;
    int severity;
};

struct trap_change {
    int client_id;
    trap_fields trap_entry;
};

struct trap_statuses {
    int entity_type;
    int entity_name;
    int param_to_trap;
    int min;
    int max;
    int severity;
};

union trap_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    trap_statuses data;
};

struct trap_key {
    int client_id;
    int entity_type;
    string entity_name<MGMT_S_ENTITY_NAME>;
    int param_to_trap;
};

/* Error filters. An err_code of -2 says that err_msg_name names the message. */

struct filter_row {
    int err_code;
    string err_msg_name<MGMT_S_ENTITY_NAME>;
};

typedef struct filter_link *filter_list;

struct filter_link {
    filter_row err_filter_data;
    filter_list pNext;
};

union filter_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    filter_list list;
};

struct filter_change {
    int client_id;
    int err_code;
    string err_msg_name<MGMT_S_ENTITY_NAME>;
    string err_filter_file_name<MGMT_S_FILE_SPEC>;
};

struct filter_statuses {
    int err_code;
    int err_msg_name;
};

union filter_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    filter_statuses data;
};

struct filter_key {
    int client_id;
    int err_code;
};

/* The ACMS Central Controller */

struct acc_row {
    int record_state;
    string process_name<MGMT_S_ENTITY_NAME>;
    int pid;
    string start_time<MGMT_S_TIME_A>;
    string end_time<MGMT_S_TIME_A>;
    string acms_version<MGMT_S_USER_NAME>;
    int audit_state;
    string username_active<MGMT_S_USER_NAME>;
    string username_stored<MGMT_S_USER_NAME>;
    int acc_priority_active;
    int acc_priority_stored;
    int max_appl_active;
    int max_appl_stored;
    int mss_maxobj_active;
    int mss_maxobj_stored;
    int mss_maxbuf_active;
    int mss_maxbuf_stored;
    int mss_poolsize_active;
    int mss_poolsize_stored;
    int mss_process_pool_active;
    int mss_process_pool_stored;
    int mss_net_retry_timer_active;
    int mss_net_retry_timer_stored;
    string username_default_active<MGMT_S_USER_NAME>;
    string username_default_stored<MGMT_S_USER_NAME>;
    string node_name_active<MGMT_S_USER_NAME>;
    string node_name_stored<MGMT_S_USER_NAME>;
    int ws_poolsize_active;
    int ws_poolsize_stored;
    int wsc_poolsize_active;
    int wsc_poolsize_stored;
    int tws_poolsize_active;
    int tws_poolsize_stored;
    int twsc_poolsize_active;
    int twsc_poolsize_stored;
    int astlm_active;
    int astlm_stored;
    int biolm_active;
    int biolm_stored;
    int bytlm_active;
    int bytlm_stored;
    int diolm_active;
    int diolm_stored;
    int enqlm_active;
    int enqlm_stored;
    int fillm_active;
    int fillm_stored;
    int pgflquota_active;
    int pgflquota_stored;
    int tqelm_active;
    int tqelm_stored;
    int wsdefault_active;
    int wsdefault_stored;
    int wsextent_active;
    int wsextent_stored;
    int wsquota_active;
    int wsquota_stored;
    int channelcnt_active;
    int channelcnt_stored;
    int gblsections_active;
    int gblsections_stored;
    int gblpages_active;
    int gblpages_stored;
    int gblpagfil_active;
    int gblpagfil_stored;
    int acms_state;
    int runtime_coll_state;
    gauge current_appls;
    gauge current_users;
    gauge current_local_users;
    gauge current_remote_users;
    int appl_starts;
    int pool_coll_state;
    int mss_shared_total;
    min_gauge mss_shared_free;
    int mss_shared_failures;
    int mss_process_total;
    min_gauge mss_process_free;
    int mss_process_failures;
    int err_coll_state;
    int err_count;
};

union acc_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    acc_row acc_rec;
};

struct acc_change {
    int client_id;
    int active_sw;
    int current_sw;
    string acc_username<MGMT_S_USER_NAME>;
    int audit_state;
    int acc_priority;
    int max_appl;
    int mss_maxobj;
    int mss_maxbuf;
    int mss_poolsize;
    int mss_process_pool;
    int mss_net_retry_timer;
    string username_default<MGMT_S_USER_NAME>;
    string node_name<MGMT_S_USER_NAME>;
    int ws_poolsize;
    int wsc_poolsize;
    int tws_poolsize;
    int twsc_poolsize;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    int channelcnt;
    int gblsections;
    int gblpages;
    int gblpagfil;
};

struct acc_statuses {
    int acc_username;
    int audit_state;
    int acc_priority;
    int max_appl;
    int mss_maxobj;
    int mss_maxbuf;
    int mss_poolsize;
    int mss_process_pool;
    int mss_net_retry_timer;
    int username_default;
    int node_name;
    int ws_poolsize;
    int wsc_poolsize;
    int tws_poolsize;
    int twsc_poolsize;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    int channelcnt;
    int gblsections;
    int gblpages;
    int gblpagfil;
    message_list cmd_output;
};

union acc_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    acc_statuses data;
};

/* The Terminal Subsystem Controller */

struct tsc_row {
    int record_state;
    string process_name<MGMT_S_ENTITY_NAME>;
    int pid;
    string start_time<MGMT_S_TIME_A>;
    string end_time<MGMT_S_TIME_A>;
    int tsc_priority_active;
    int tsc_priority_stored;
    string tsc_username_active<MGMT_S_USER_NAME>;
    string tsc_username_stored<MGMT_S_USER_NAME>;
    int cp_priority_active;
    int cp_priority_stored;
    string cp_username_active<MGMT_S_USER_NAME>;
    string cp_username_stored<MGMT_S_USER_NAME>;
    int cp_slots_active;
    int cp_slots_stored;
    int max_logins_active;
    int max_logins_stored;
    int max_tts_cp_active;
    int max_tts_cp_stored;
    int perm_cps_active;
    int perm_cps_stored;
    int min_cpis_active;
    int min_cpis_stored;
    int astlm_active;
    int astlm_stored;
    int biolm_active;
    int biolm_stored;
    int bytlm_active;
    int bytlm_stored;
    int diolm_active;
    int diolm_stored;
    int enqlm_active;
    int enqlm_stored;
    int fillm_active;
    int fillm_stored;
    int pgflquota_active;
    int pgflquota_stored;
    int tqelm_active;
    int tqelm_stored;
    int wsdefault_active;
    int wsdefault_stored;
    int wsextent_active;
    int wsextent_stored;
    int wsquota_active;
    int wsquota_stored;
    int acms_state;
    int runtime_coll_state;
    gauge current_users;
    gauge cp_slots_used;
    int pool_coll_state;
    int mss_process_total;
    min_gauge mss_process_free;
    int mss_process_failures;
    int err_coll_state;
    int err_count;
};

union tsc_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    tsc_row tsc_rec;
};

struct tsc_change {
    int client_id;
    int active_sw;
    int current_sw;
    int tsc_priority;
    string tsc_username<MGMT_S_USER_NAME>;
    int cp_priority;
    string cp_username<MGMT_S_USER_NAME>;
    int cp_slots;
    int max_logins;
    int max_tts_cp;
    int perm_cps;
    int min_cpis;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
};

struct tsc_statuses {
    int tsc_priority;
    int tsc_username;
    int cp_priority;
    int cp_username;
    int cp_slots;
    int max_logins;
    int max_tts_cp;
    int perm_cps;
    int min_cpis;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    message_list cmd_output;
};

union tsc_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    tsc_statuses data;
};

/* The Queued Task Initiator */

struct qti_row {
    int record_state;
    string process_name<MGMT_S_ENTITY_NAME>;
    int pid;
    string start_time<MGMT_S_TIME_A>;
    string end_time<MGMT_S_TIME_A>;
    int qti_priority_active;
    int qti_priority_stored;
    string qti_username_active<MGMT_S_USER_NAME>;
    string qti_username_stored<MGMT_S_USER_NAME>;
    int sub_timeout_active;
    int sub_timeout_stored;
    int retry_timer_active;
    int retry_timer_stored;
    int polling_timer_active;
    int polling_timer_stored;
    int astlm_active;
    int astlm_stored;
    int biolm_active;
    int biolm_stored;
    int bytlm_active;
    int bytlm_stored;
    int diolm_active;
    int diolm_stored;
    int enqlm_active;
    int enqlm_stored;
    int fillm_active;
    int fillm_stored;
    int pgflquota_active;
    int pgflquota_stored;
    int tqelm_active;
    int tqelm_stored;
    int wsdefault_active;
    int wsdefault_stored;
    int wsextent_active;
    int wsextent_stored;
    int wsquota_active;
    int wsquota_stored;
    int acms_state;
    int runtime_coll_state;
    gauge started_queues;
    gauge current_tasks;
    gauge current_submitters;
    int task_successes;
    int task_failures;
    int task_retries;
    int errors_queued;
    int pool_coll_state;
    int mss_process_total;
    min_gauge mss_process_free;
    int mss_process_failures;
    int err_coll_state;
    int err_count;
};

union qti_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    qti_row qti_rec;
};

struct qti_change {
    int client_id;
    int active_sw;
    int current_sw;
    int qti_priority;
    string qti_username<MGMT_S_USER_NAME>;
    int sub_timeout;
    int retry_timer;
    int polling_timer;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    int max_threads;
};

struct qti_statuses {
    int qti_priority;
    int qti_username;
    int sub_timeout;
    int retry_timer;
    int polling_timer;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    int max_threads;
    message_list cmd_output;
};

union qti_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    qti_statuses data;
};

/* Command processes */

struct cp_row {
    int record_state;
    string process_name<MGMT_S_ENTITY_NAME>;
    int pid;
    string start_time<MGMT_S_TIME_A>;
    string end_time<MGMT_S_TIME_A>;
    string user_name<MGMT_S_USER_NAME>;
    int astlm_active;
    int astlm_stored;
    int biolm_active;
    int biolm_stored;
    int bytlm_active;
    int bytlm_stored;
    int diolm_active;
    int diolm_stored;
    int enqlm_active;
    int enqlm_stored;
    int fillm_active;
    int fillm_stored;
    int pgflquota_active;
    int pgflquota_stored;
    int tqelm_active;
    int tqelm_stored;
    int wsdefault_active;
    int wsdefault_stored;
    int wsextent_active;
    int wsextent_stored;
    int wsquota_active;
    int wsquota_stored;
    gauge current_attached_terms;
};

typedef struct cp_link *cp_list;

struct cp_link {
    cp_row cp_data;
    cp_list pNext;
};

union cp_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    cp_list list;
};

struct cp_query {
    int client_id;
    string proc_name<MGMT_S_ENTITY_NAME>;
};

struct cp_change {
    int client_id;
    int current_sw;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
};

struct cp_statuses {
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    message_list cmd_output;
};

union cp_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    cp_statuses data;
};

/* Applications */

struct exc_row {
    int record_state;
    string process_name<MGMT_S_ENTITY_NAME>;
    int pid;
    string start_time<MGMT_S_TIME_A>;
    string end_time<MGMT_S_TIME_A>;
    string appl_name<MGMT_S_ENTITY_NAME>;
    string user_name<MGMT_S_USER_NAME>;
    int audit_state_active;
    int audit_state_stored;
    int max_tasks_active;
    int max_tasks_stored;
    int max_servers_active;
    int max_servers_stored;
    int transaction_timeout_active;
    int transaction_timeout_stored;
    int sp_monitoring_interval_active;
    int sp_monitoring_interval_stored;
    int astlm_active;
    int astlm_stored;
    int biolm_active;
    int biolm_stored;
    int bytlm_active;
    int bytlm_stored;
    int diolm_active;
    int diolm_stored;
    int enqlm_active;
    int enqlm_stored;
    int fillm_active;
    int fillm_stored;
    int pgflquota_active;
    int pgflquota_stored;
    int tqelm_active;
    int tqelm_stored;
    int wsdefault_active;
    int wsdefault_stored;
    int wsextent_active;
    int wsextent_stored;
    int wsquota_active;
    int wsquota_stored;
    int acms_state;
    int runtime_coll_state;
    gauge current_submitters;
    gauge current_tasks;
    gauge current_waiting_tasks;
    gauge current_servers;
    gauge current_active_servers;
    int total_tasks_executed;
    int task_failures;
    int task_start_failures;
    int task_cancels;
    int pool_coll_state;
    int mss_process_total;
    min_gauge mss_process_free;
    int mss_process_failures;
    int ws_pool_total;
    min_gauge ws_pool_free;
    int ws_pool_failures;
    int wsc_pool_total;
    min_gauge wsc_pool_free;
    int wsc_pool_failures;
    int err_coll_state;
    int err_count;
};

typedef struct exc_link *exc_list;

struct exc_link {
    exc_row exc_data;
    exc_list pNext;
};

union exc_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    exc_list list;
};

struct exc_query {
    int client_id;
    string appl_name<MGMT_S_ENTITY_NAME>;
};

struct exc_change {
    int client_id;
    string appl_name<MGMT_S_ENTITY_NAME>;
    int active_sw;
    int current_sw;
    int audit_state;
    int max_tasks;
    int max_servers;
    int transaction_timeout;
    int sp_mon_interval;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
};

struct exc_statuses {
    int audit_state;
    int max_tasks;
    int max_servers;
    int transaction_timeout;
    int sp_mon_interval;
    int astlm;
    int biolm;
    int bytlm;
    int diolm;
    int enqlm;
    int fillm;
    int pgflquota;
    int tqelm;
    int wsdefault;
    int wsextent;
    int wsquota;
    message_list cmd_output;
};

union exc_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    exc_statuses data;
};

/* Servers */

struct ser_row {
    int record_state;
    string appl_name<MGMT_S_ENTITY_NAME>;
    string server_name<MGMT_S_ENTITY_NAME>;
    int creation_delay_active;
    int creation_interval_active;
    int deletion_delay_active;
    int deletion_interval_active;
    int minimum_instances_active;
    int maximum_instances_active;
    int server_process_dump_flag_active;
    int runtime_coll_state;
    gauge current_servers;
    gauge current_waiting_tasks;
    int server_start_count;
    int server_failures;
};

typedef struct ser_link *ser_list;

struct ser_link {
    ser_row ser_data;
    ser_list pNext;
};

union ser_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    ser_list list;
};

struct ser_query {
    int client_id;
    string appl_name<MGMT_S_ENTITY_NAME>;
    string server_name<MGMT_S_ENTITY_NAME>;
};

struct ser_change {
    int client_id;
    string appl_name<MGMT_S_ENTITY_NAME>;
    string server_name<MGMT_S_ENTITY_NAME>;
    int creation_delay;
    int creation_interval;
    int deletion_delay;
    int deletion_interval;
    int minimum_instances;
    int maximum_instances;
    int server_proc_dmpflag;
};

struct ser_statuses {
    int creation_delay;
    int creation_interval;
    int deletion_delay;
    int deletion_interval;
    int minimum_instances;
    int maximum_instances;
    int server_proc_dmpflag;
    message_list cmd_output;
};

union ser_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    ser_statuses data;
};

/* The Remote Manager's log and the error log. A page starts at the record that since_time and dup_count name. */

struct log_row {
    int dup_count;
    string log_msg<MGMT_S_LOG_MESSAGE>;
};

typedef struct log_link *log_list;

struct log_link {
    log_row log_data;
    log_list pNext;
};

union log_reply switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    log_list list;
};

struct log_query {
    int client_id;
    string before_time<MGMT_S_TIME_A>;
    string since_time<MGMT_S_TIME_A>;
    string file_name<MGMT_S_FILE_SPEC>;
    int dup_count;
    int facility;
    int severity;
};

/* Stopping and starting. MGMT_WARN is a failure, with the messages of the operator command. */

struct exc_start {
    int client_id;
    string appl_name<MGMT_S_ENTITY_NAME>;
};

struct exc_stop {
    int client_id;
    int cancel_sw;
    string appl_name<MGMT_S_ENTITY_NAME>;
};

struct command_messages {
    message_list cmd_output;
};

union command_outcome switch (int status) {
case MGMT_FAIL:
    int rc;
default:
    command_messages data;
};

program ACMSMGMT_RPC {
    version ACMSMGMT_VERSION {
        interface_reply ACMSMGMT_LIST_INTERFACES(caller) = 1;
        int ACMSMGMT_SET_INTERFACE(interface_change) = 2;
        int ACMSMGMT_DELETE_COLLECTION(collection_key) = 3;
        trap_reply ACMSMGMT_LIST_TRAP(caller) = 4;
        trap_outcome ACMSMGMT_ADD_TRAP(trap_change) = 5;
        trap_outcome ACMSMGMT_SET_TRAP(trap_change) = 6;
        int ACMSMGMT_DELETE_TRAP(trap_key) = 7;
        ser_reply ACMSMGMT_LIST_SERVER(ser_query) = 8;
        ser_outcome ACMSMGMT_SET_SERVER(ser_change) = 9;
        log_reply ACMSMGMT_LIST_LOG(log_query) = 10;
        command_outcome ACMSMGMT_START_EXC(exc_start) = 11;
        command_outcome ACMSMGMT_STOP_EXC(exc_stop) = 12;
        command_outcome ACMSMGMT_START_QTI(caller) = 13;
        command_outcome ACMSMGMT_STOP_QTI(caller) = 14;
        command_outcome ACMSMGMT_START_TSC(caller) = 15;
        command_outcome ACMSMGMT_STOP_TSC(caller) = 16;
    } = 1;
    version ACMSMGMT_VERSION_2 {
        version_reply ACMSMGMT_GET_VERSION(caller) = 1;
        parameter_reply ACMSMGMT_GET_PARAM(caller) = 2;
        parameter_reply ACMSMGMT_SET_PARAM(parameter_change) = 3;
        collection_reply ACMSMGMT_LIST_COLLECTIONS(collection_query) = 4;
        collection_outcome ACMSMGMT_ADD_COLLECTION(collection_change) = 5;
        collection_outcome ACMSMGMT_SET_COLLECTION(collection_change) = 6;
        filter_reply ACMSMGMT_GET_ERR_FILTER(caller) = 7;
        filter_outcome ACMSMGMT_ADD_ERR_FILTER(filter_change) = 8;
        int ACMSMGMT_DELETE_ERR_FILTER(filter_key) = 9;
        acc_reply ACMSMGMT_GET_ACC(caller) = 10;
        acc_outcome ACMSMGMT_SET_ACC(acc_change) = 11;
        tsc_reply ACMSMGMT_GET_TSC(caller) = 12;
        tsc_outcome ACMSMGMT_SET_TSC(tsc_change) = 13;
        qti_reply ACMSMGMT_GET_QTI(caller) = 14;
        qti_outcome ACMSMGMT_SET_QTI(qti_change) = 15;
        cp_reply ACMSMGMT_LIST_CP(cp_query) = 16;
        cp_outcome ACMSMGMT_SET_CP(cp_change) = 17;
        exc_reply ACMSMGMT_LIST_EXC(exc_query) = 18;
        exc_outcome ACMSMGMT_SET_EXC(exc_change) = 19;
        log_reply ACMSMGMT_LIST_ERR(log_query) = 20;
    } = 2;
} = 0x2051AC35;
