CREATE TABLE nemledger_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT nemledger_version_pkc PRIMARY KEY (version_num)
);
CREATE TABLE nemledger_events (
	position INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	stream TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	topic TEXT NOT NULL, 
	topic_version INTEGER NOT NULL, 
	recorded_at BIGINT NOT NULL, 
	recorded_by TEXT NOT NULL, 
	state BLOB NOT NULL, 
	hash BLOB NOT NULL, 
	PRIMARY KEY (position)
);
CREATE UNIQUE INDEX nemledger_events_by_id ON nemledger_events (id);
CREATE UNIQUE INDEX nemledger_events_by_stream ON nemledger_events (stream, version);
CREATE TRIGGER nemledger_events_no_update BEFORE update ON nemledger_events BEGIN SELECT RAISE(ABORT, 'the nemledger log is append-only'); END;
CREATE TRIGGER nemledger_events_no_delete BEFORE delete ON nemledger_events BEGIN SELECT RAISE(ABORT, 'the nemledger log is append-only'); END;
CREATE TABLE nemledger_tokens (
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	hash BLOB NOT NULL, 
	created_at BIGINT NOT NULL, 
	revoked_at BIGINT, 
	PRIMARY KEY (name)
);
CREATE UNIQUE INDEX nemledger_tokens_by_hash ON nemledger_tokens (hash);
CREATE TABLE nemledger_uses (
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	account TEXT NOT NULL, 
	PRIMARY KEY (kind, name, account)
);
CREATE TABLE nemledger_capacity (
	program TEXT NOT NULL, 
	day DATE NOT NULL, 
	change_kw TEXT NOT NULL, 
	PRIMARY KEY (program, day)
);
CREATE TABLE nemledger_accounts (
	account TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	folded TEXT NOT NULL, 
	program TEXT, 
	status TEXT NOT NULL, 
	hold TEXT, 
	next_true_up DATE, 
	election_deadline DATE, 
	carryover_wh BIGINT NOT NULL, 
	carryover_cents BIGINT NOT NULL, 
	balance_cents BIGINT NOT NULL, 
	refund_cents BIGINT NOT NULL, 
	unbilled INTEGER NOT NULL, 
	outdated INTEGER NOT NULL, 
	summary BLOB NOT NULL, 
	PRIMARY KEY (account)
);
CREATE INDEX nemledger_accounts_by_unbilled ON nemledger_accounts (unbilled);
CREATE TABLE nemledger_checkpoints (
	name TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	edition INTEGER NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE nemledger_directory (
	account TEXT NOT NULL, 
	entry BLOB NOT NULL, 
	PRIMARY KEY (account)
);
CREATE TABLE nemledger_settings (
	name TEXT NOT NULL, 
	value BLOB NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE nemledger_search_texts (
	account TEXT NOT NULL, 
	numbers BLOB NOT NULL, 
	words BLOB NOT NULL, 
	PRIMARY KEY (account)
);
CREATE TABLE nemledger_search_keys (
	"key" BIGINT NOT NULL, 
	account TEXT NOT NULL, 
	PRIMARY KEY ("key", account)
)
 WITHOUT ROWID

;
CREATE TABLE nemledger_runs (
	run BIGINT NOT NULL, 
	position BIGINT NOT NULL, 
	summary BLOB NOT NULL, 
	PRIMARY KEY (run)
);
CREATE INDEX nemledger_runs_by_position ON nemledger_runs (position);
CREATE TABLE nemledger_account_checkpoints (
	account TEXT NOT NULL, 
	day TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	state BLOB NOT NULL, 
	digest BLOB NOT NULL, 
	PRIMARY KEY (account, day)
);
CREATE INDEX nemledger_accounts_by_status ON nemledger_accounts (status, account) ;
CREATE INDEX nemledger_accounts_by_true_up ON nemledger_accounts (next_true_up, account) ;
CREATE INDEX nemledger_accounts_by_deadline ON nemledger_accounts (election_deadline, account) ;
CREATE INDEX nemledger_accounts_outdated ON nemledger_accounts (account, outdated) WHERE outdated > 0;
CREATE INDEX nemledger_accounts_refunds ON nemledger_accounts (refund_cents, account) WHERE refund_cents > 0;
CREATE TRIGGER nemledger_events_no_replace BEFORE INSERT ON nemledger_events WHEN EXISTS (SELECT 1 FROM nemledger_events WHERE position = NEW.position) OR EXISTS (SELECT 1 FROM nemledger_events WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM nemledger_events WHERE stream = NEW.stream AND version = NEW.version) BEGIN SELECT RAISE(ABORT, 'the nemledger log is append-only'); END;
